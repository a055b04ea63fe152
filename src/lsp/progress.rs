//! Tells the editor how far a check has come.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use lsp_types::request::WorkDoneProgressCreate;
use lsp_types::{
    ProgressParams, ProgressParamsValue, ProgressToken, WorkDoneProgress, WorkDoneProgressBegin,
    WorkDoneProgressCreateParams, WorkDoneProgressEnd, WorkDoneProgressReport, notification,
};

use super::transport;

const INTERVAL: Duration = Duration::from_millis(100);

/// Ends when it is dropped.
pub(super) struct Progress {
    token: ProgressToken,
    last_sent: Option<Instant>,
}

impl Progress {
    pub fn begin(title: String) -> Progress {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let name = format!("check/{}", COUNT.fetch_add(1, Ordering::Relaxed));
        let token = ProgressToken::String(name.clone());
        let request = WorkDoneProgressCreateParams { token: token.clone() };
        transport::ask::<WorkDoneProgressCreate>(name, request);
        let progress = Progress { token, last_sent: None };
        let begin = WorkDoneProgressBegin { title, percentage: Some(0), ..<_>::default() };
        progress.send(WorkDoneProgress::Begin(begin));
        progress
    }

    /// `state` gives the line that has been reached, and the percentage.
    pub fn report(&mut self, state: impl FnOnce() -> (u32, u32)) {
        if self.last_sent.is_some_and(|sent| sent.elapsed() < INTERVAL) {
            return;
        }
        self.last_sent = Some(Instant::now());
        let (line, percentage) = state();
        self.send(WorkDoneProgress::Report(WorkDoneProgressReport {
            message: Some(format!("line {line}")),
            percentage: Some(percentage),
            cancellable: None,
        }));
    }

    fn send(&self, progress: WorkDoneProgress) {
        let (token, value) = (self.token.clone(), ProgressParamsValue::WorkDone(progress));
        transport::notify::<notification::Progress>(ProgressParams { token, value });
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.send(WorkDoneProgress::End(WorkDoneProgressEnd::default()));
    }
}
