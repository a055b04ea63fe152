//! Universe levels, in normal form.

use std::{collections::BTreeMap, fmt};

use crate::{Checked, ensure, limits};

/// The maximum of a numeral, and of parameters plus numerals. The numeral is the value when all
/// parameters are 0, so two levels that agree for all values of the parameters are the same.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Level {
    pub least: u32,
    /// For each parameter, the numeral that is added to it.
    pub offsets: BTreeMap<u32, u32>,
}

impl Level {
    pub(crate) fn parameter(index: u32) -> Checked<Level> {
        ensure(index < limits::LEVEL_PARAMETERS, "past the limit on level parameters")?;
        Ok(Level { least: 0, offsets: BTreeMap::from([(index, 0)]) })
    }

    pub(crate) fn plus(&self, n: u32) -> Checked<Level> {
        ensure(n <= limits::LEVEL_NUMERAL - self.least, "past the limit on levels")?;
        let offsets = self.offsets.iter().map(|(&index, offset)| (index, offset + n)).collect();
        Ok(Level { least: self.least + n, offsets })
    }

    pub(crate) fn max(mut self, other: &Level) -> Level {
        for (&index, &offset) in &other.offsets {
            self.offsets.entry(index).and_modify(|it| *it = offset.max(*it)).or_insert(offset);
        }
        Level { least: self.least.max(other.least), ..self }
    }

    /// Whether that holds for all values of the parameters.
    pub(crate) fn is_at_most(&self, other: &Level) -> bool {
        other.clone().max(self) == *other
    }

    /// Puts `values[i]` for parameter `i`.
    pub(crate) fn instantiate(&self, values: &[Level]) -> Checked<Level> {
        self.offsets.iter().try_fold(Level::default().plus(self.least)?, |level, (&index, &n)| {
            let value = values.get(index as usize).ok_or("a level parameter is given no value")?;
            Ok(level.max(&value.plus(n)?))
        })
    }

    pub(crate) fn size(&self) -> usize {
        1 + self.offsets.len()
    }
}

/// As a certificate writes it.
impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let part = |(i, &n)| if n == 0 { format!("u{i}") } else { format!("u{i}+{n}") };
        let numeral =
            self.offsets.values().all(|&n| n < self.least).then(|| self.least.to_string());
        f.write_str(&self.offsets.iter().map(part).chain(numeral).collect::<Vec<_>>().join(","))
    }
}
