//! A thread that builds what an open file requires, runs the file, and keeps what an edit leaves
//! valid.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread;

use andromeda_driver::{Done, Source};
use andromeda_frontend::{FileId, TextSize};
use andromeda_typeck::CheckedCommand;
use andromeda_vm::image::Digest;
use andromeda_vm::{Report, Signals, Snapshot};
use lsp_server::RequestId;

use super::inspection::{self, Heard};
use super::server::Event;
use crate::build::{
    Build, Evaluation, LoadError, Loader, Performed, Results, STACK_SIZE, Settings, Task,
};
use crate::development::{Development, FileIndex};

/// Beyond this many tasks with something to report, they are passed on in growing batches.
const REPORTED_SINGLY: usize = 16;

/// A version of a file to run.
#[derive(Clone)]
pub(super) struct Job {
    /// No other job of any file has this number.
    pub number: u64,
    pub development: Arc<Development>,
    pub file: FileIndex,
    /// Covers all that decides what the file's `require`s load.
    pub requires: Digest,
    pub source: Arc<Source>,
    /// Empty if the file must not run.
    pub tasks: Arc<Vec<Task>>,
}

impl Job {
    /// How many tasks at the start have the same outcome in both.
    pub fn shared_with(&self, other: &Job) -> usize {
        let is_same = |pair: &(&Task, &Task)| match pair {
            (Task::Enter(_), Task::Enter(_)) => true,
            (Task::Run(one), Task::Run(other)) => one.is_same_as(other),
            _ => false,
        };
        let pairs =
            self.tasks.iter().zip(other.tasks.iter()).filter(|_| self.requires == other.requires);
        pairs.take_while(is_same).count()
    }

    /// The last command whose text, with the comments before it, starts by `offset`.
    pub fn command_at(&self, offset: TextSize) -> Option<(usize, &CheckedCommand)> {
        self.tasks.iter().enumerate().rev().find_map(|(position, task)| match task {
            Task::Run(command) if command.start() <= offset => Some((position, command)),
            _ => None,
        })
    }
}

/// What a task has to report. It has no offsets, so it stays right when the text moves.
pub(super) enum Finding {
    Reports(Vec<Report>),
    NotEntered(LoadError),
}

/// How a job stands.
pub(super) struct Status {
    pub job: u64,
    /// The files that it requires directly and that fail.
    pub failed: Vec<FileId>,
    /// All so far, each with the position of its task.
    pub findings: Vec<(usize, Arc<Finding>)>,
    pub is_finished: bool,
}

pub(super) enum News {
    Status(Status),
    /// The command has been reached, and the answer will come however long it takes.
    Inspecting(RequestId),
    Inspected(RequestId, Vec<String>),
    /// With the number of the job, and what to tell the user.
    Crashed(u64, String),
}

enum Order {
    Run(Job),
    Inspect(RequestId, TextSize),
}

/// The thread ends when this is dropped.
pub(super) struct Evaluator {
    orders: Option<Sender<Order>>,
    signals: Signals,
    position: Arc<AtomicUsize>,
}

impl Evaluator {
    pub fn spawn(settings: &Settings, events: Sender<Event>) -> io::Result<Evaluator> {
        let (mut settings, signals) = (settings.clone(), Signals::default());
        settings.options.signals = signals.clone();
        let ((orders, inbox), position) = (mpsc::channel(), Arc::<AtomicUsize>::default());
        let shared = position.clone();
        thread::Builder::new().stack_size(STACK_SIZE).spawn(move || {
            let (build, run, inspections) = (Build::new(settings), None, Vec::new());
            Thread { build, inbox, events, position: shared, run, inspections }.serve();
        })?;
        Ok(Evaluator { orders: Some(orders), signals, position })
    }

    /// The task under way. Building the required files counts as the first.
    pub fn position(&self) -> usize {
        self.position.load(SeqCst)
    }

    fn order(&self, order: Order) {
        self.orders.iter().zip([order]).for_each(|(orders, order)| _ = orders.send(order));
    }

    /// The task under way goes on if it is among the first `kept`, which the job before had too.
    pub fn run(&self, job: Job, kept: usize) {
        // The thread notes a task's position before it looks for orders, so it sees this or is seen.
        self.order(Order::Run(job));
        if self.position() >= kept {
            self.signals.interrupt();
        }
    }

    /// Asks what the latest job computes at `offset`. That waits until no command is running.
    pub fn inspect(&self, request: RequestId, offset: TextSize) {
        self.order(Order::Inspect(request, offset));
    }
}

impl Drop for Evaluator {
    fn drop(&mut self) {
        self.orders = None;
        self.signals.interrupt();
    }
}

/// A task that has been done.
pub(super) struct PastTask {
    pub before: Snapshot,
    pub has_failed: bool,
    pub done: Option<Done>,
    pub printed: String,
    pub finding: Option<Arc<Finding>>,
}

/// A job under way or finished.
struct Run {
    job: Job,
    /// Once the required files are built: the machine, and the file's index in what that has.
    loaded: Option<(Loader, FileIndex)>,
    failed: Vec<FileId>,
    evaluation: Evaluation,
    past: Vec<PastTask>,
    findings: Vec<(usize, Arc<Finding>)>,
}

impl Run {
    fn new(job: Job) -> Run {
        let evaluation = Evaluation::new(job.file, job.source.clone());
        let (loaded, failed, past, findings) = Default::default();
        Run { job, loaded, failed, evaluation, past, findings }
    }

    /// Goes back to the first task that differs in `job`.
    fn revise(mut self, job: Job) -> Run {
        let Some((loader, file)) =
            self.loaded.as_mut().filter(|_| self.job.requires == job.requires)
        else {
            return Run::new(job);
        };
        let kept = self.job.shared_with(&job).min(self.past.len());
        // Entering the first part links code, which must stay.
        if let Some(first_stale) = self.past.get(kept.max(1)) {
            loader.runner.machine.rewind(&first_stale.before);
        }
        self.past.truncate(kept);
        self.findings.retain(|&(position, _)| position < kept);
        self.evaluation = Evaluation::new(*file, job.source.clone());
        let failed = self.past.iter().zip(job.tasks.iter()).filter(|(past, _)| past.has_failed);
        failed.for_each(|(_, task)| self.evaluation.note_failure(task));
        Run { job, ..self }
    }

    fn is_finished(&self) -> bool {
        let has_tasks = self.past.len() < self.job.tasks.len() && !self.evaluation.has_ended();
        self.loaded.is_some() && !(has_tasks && self.failed.is_empty())
    }

    /// Does the next thing, unless it is interrupted, and says whether there is news.
    fn advance(&mut self, build: &mut Build) -> bool {
        let Some((loader, _)) = &mut self.loaded else { return self.load(build).is_some() };
        let (position, before) = (self.past.len(), loader.runner.machine.snapshot());
        let mut heard = Heard::default();
        let performed = self.evaluation.perform(&self.job.tasks[position], loader, &mut heard);
        let has_failed = !matches!(performed, Performed::Entered | Performed::Ran(..));
        let (mut done, mut finding) = (None, None);
        match performed {
            Performed::Entered | Performed::Skipped => {}
            Performed::Ran(result, _) => done = Some(result),
            Performed::Failed(report) => heard.reports.push(*report),
            Performed::NotEntered(error) => finding = Some(Finding::NotEntered(error)),
            Performed::Interrupted(_) if position == 0 => return false,
            Performed::Interrupted(_) => {
                loader.runner.machine.rewind(&before);
                return false;
            }
        }
        let reports = (!heard.reports.is_empty()).then_some(Finding::Reports(heard.reports));
        let finding = finding.or(reports).map(Arc::new);
        self.findings.extend(finding.clone().map(|finding| (position, finding)));
        let count = self.findings.len();
        // The next command may never end, so what has been found is not kept waiting.
        let has_news = finding.is_some() && (count < REPORTED_SINGLY || count.is_power_of_two());
        self.past.push(PastTask { before, has_failed, done, printed: heard.printed, finding });
        has_news || self.is_finished()
    }

    fn load(&mut self, build: &mut Build) -> Option<()> {
        let Job { development, file, .. } = &self.job;
        let results = Results::new(development.clone());
        build.run(&results, &development.below(*file, |_| false), &mut ()).ok()?;
        let required = development.files[*file].prerequisites();
        let failed = required.filter(|&it| results.artifact(it).is_none());
        self.failed = failed.map(|it| development.files[it].id).collect();
        self.loaded = Some((Loader::new(results, &build.settings.options).ok()?, *file));
        Some(())
    }

    fn status(&self) -> News {
        let (failed, findings) = (self.failed.clone(), self.findings.clone());
        News::Status(Status {
            job: self.job.number,
            failed,
            findings,
            is_finished: self.is_finished(),
        })
    }
}

struct Thread {
    build: Build,
    inbox: Receiver<Order>,
    events: Sender<Event>,
    position: Arc<AtomicUsize>,
    run: Option<Run>,
    inspections: Vec<(RequestId, TextSize)>,
}

impl Thread {
    fn serve(&mut self) {
        loop {
            match catch_unwind(AssertUnwindSafe(|| self.take_orders().map(|()| self.work()))) {
                Ok(Some(())) => {}
                Ok(None) => return,
                Err(_) => {
                    let job = self.run.take().map_or(0, |run| run.job.number);
                    self.tell(News::Crashed(job, crate::bug::summary()));
                }
            }
        }
    }

    fn tell(&self, news: News) {
        _ = self.events.send(Event::Evaluator(news));
    }

    /// Takes all that wait, and waits for one if there is nothing to do. `None` at the end.
    fn take_orders(&mut self) -> Option<()> {
        loop {
            self.position.store(self.run.as_ref().map_or(0, |run| run.past.len()), SeqCst);
            self.build.settings.options.signals.reset();
            let is_idle =
                self.inspections.is_empty() && self.run.as_ref().is_none_or(Run::is_finished);
            let order = match self.inbox.try_recv() {
                Err(TryRecvError::Empty) if is_idle => self.inbox.recv().ok()?,
                Err(TryRecvError::Empty) => return Some(()),
                order => order.ok()?,
            };
            match order {
                Order::Inspect(request, offset) => self.inspections.push((request, offset)),
                Order::Run(job) => {
                    self.inspections.clear();
                    let run = match self.run.take() {
                        Some(run) => run.revise(job),
                        None => Run::new(job),
                    };
                    run.loaded.iter().for_each(|_| self.tell(run.status()));
                    self.run = Some(run);
                }
            }
        }
    }

    fn work(&mut self) {
        let Some(run) = &mut self.run else { return self.inspections.clear() };
        let is_reached = |&(_, offset): &(RequestId, TextSize)| {
            run.is_finished() || run.job.command_at(offset).is_none_or(|it| it.0 < run.past.len())
        };
        let news = if let Some(index) = self.inspections.iter().position(is_reached) {
            let (request, offset) = self.inspections.remove(index);
            _ = self.events.send(Event::Evaluator(News::Inspecting(request.clone())));
            // Any edit makes the answer useless.
            self.position.store(usize::MAX, SeqCst);
            let found = run.job.command_at(offset).zip(run.loaded.as_mut());
            let computed = found.and_then(|((position, command), (loader, _))| {
                let (runner, past) = (&mut loader.runner, run.past.get(position)?);
                Some(inspection::computed_at(offset, (&run.job.source, command), past, runner))
            });
            Some(News::Inspected(request, computed.unwrap_or_default()))
        } else {
            run.advance(&mut self.build).then(|| run.status())
        };
        news.into_iter().for_each(|news| self.tell(news));
    }
}
