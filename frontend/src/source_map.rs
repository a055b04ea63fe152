//! Where the parts of a command's HIR were written.

use cranelift_entity::PrimaryMap;
use rowan::{TextRange, TextSize};

use crate::DefId;
use crate::hir::{AnnotationId, ExprId, LocalId, PatternId, Site};

/// Ranges count from the start of the command's [`Item`](crate::Item), so that an edit elsewhere
/// in the file leaves them alone.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SourceMap {
    pub(crate) command: TextRange,
    pub(crate) exprs: PrimaryMap<ExprId, TextRange>,
    pub(crate) patterns: PrimaryMap<PatternId, TextRange>,
    pub(crate) locals: PrimaryMap<LocalId, TextRange>,
    pub(crate) annotations: PrimaryMap<AnnotationId, TextRange>,
    pub(crate) definitions: Vec<TextRange>,
    pub(crate) mentions: Vec<(TextRange, DefId)>,
}

impl SourceMap {
    /// That of the whole command, for a site that it does not have.
    pub fn range(&self, site: Site) -> TextRange {
        let range = match site {
            Site::Command => None,
            Site::Expr(expr) => self.exprs.get(expr),
            Site::Pattern(pattern) => self.patterns.get(pattern),
            Site::Local(local) => self.locals.get(local),
            Site::Annotation(annotation) => self.annotations.get(annotation),
            Site::Definition(index) => self.definitions.get(index as usize),
        };
        *range.unwrap_or(&self.command)
    }

    /// Every name in the command that resolved to a top-level definition.
    pub fn mentions(&self) -> &[(TextRange, DefId)] {
        &self.mentions
    }

    /// The smallest site that covers `offset`.
    pub fn site_at(&self, offset: TextSize) -> Option<Site> {
        let locals = self.locals.keys().map(Site::Local);
        locals
            .chain((0..self.definitions.len() as u32).map(Site::Definition))
            .chain(self.exprs.keys().map(Site::Expr))
            .chain(self.patterns.keys().map(Site::Pattern))
            .chain(self.annotations.keys().map(Site::Annotation))
            .chain([Site::Command])
            .filter(|&site| self.range(site).contains(offset))
            .min_by_key(|&site| self.range(site).len())
    }
}
