//! Tells the editor how far each check has come, once it has agreed to hear of it.

use lsp_server::RequestId;
use lsp_types::request::WorkDoneProgressCreate;
use lsp_types::{
    ProgressParams, ProgressParamsValue, ProgressToken, WorkDoneProgress, WorkDoneProgressBegin,
    WorkDoneProgressCreateParams, WorkDoneProgressEnd, WorkDoneProgressReport, notification,
};
use rustc_hash::FxHashMap;

use super::transport;

/// A client that never answers must not fill the memory.
const MAX_UNANSWERED: usize = 1000;

enum State {
    Asked {
        title: String,
        has_ended: bool,
    },
    /// With the line that was reported last.
    Begun(Option<u32>),
}

/// By the numbers of the jobs.
#[derive(Default)]
pub(super) struct Progress(FxHashMap<u64, State>);

/// It is also the id of the request that creates it.
fn token(job: u64) -> String {
    format!("check/{job}")
}

fn send(job: u64, progress: WorkDoneProgress) {
    let (token, value) =
        (ProgressToken::String(token(job)), ProgressParamsValue::WorkDone(progress));
    transport::notify::<notification::Progress>(ProgressParams { token, value });
}

impl Progress {
    pub fn begin(&mut self, job: u64, title: String) {
        if self.0.len() < MAX_UNANSWERED {
            let request = WorkDoneProgressCreateParams { token: ProgressToken::String(token(job)) };
            transport::ask::<WorkDoneProgressCreate>(token(job), request);
            self.0.insert(job, State::Asked { title, has_ended: false });
        }
    }

    /// The client has answered `request`.
    pub fn answered(&mut self, request: &RequestId, has_agreed: bool) {
        let is_it = |job: &u64| RequestId::from(token(*job)) == *request;
        let Some(job) = self.0.keys().copied().find(is_it) else { return };
        if let Some(State::Asked { title, has_ended }) = self.0.remove(&job).filter(|_| has_agreed)
        {
            let begin = WorkDoneProgressBegin { title, percentage: Some(0), ..<_>::default() };
            send(job, WorkDoneProgress::Begin(begin));
            self.0.insert(job, State::Begun(None));
            if has_ended {
                self.end(job);
            }
        }
    }

    pub fn report(&mut self, job: u64, line: u32, percentage: u32) {
        if let Some(State::Begun(reported)) = self.0.get_mut(&job)
            && reported.replace(line) != Some(line)
        {
            let (message, percentage) = (Some(format!("line {line}")), Some(percentage));
            let report = WorkDoneProgressReport { message, percentage, cancellable: None };
            send(job, WorkDoneProgress::Report(report));
        }
    }

    pub fn end(&mut self, job: u64) {
        match self.0.get_mut(&job) {
            Some(State::Asked { has_ended, .. }) => *has_ended = true,
            Some(State::Begun(_)) => {
                self.0.remove(&job);
                send(job, WorkDoneProgress::End(WorkDoneProgressEnd::default()));
            }
            None => {}
        }
    }
}
