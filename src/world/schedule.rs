//! Makes the nodes that some tasks need, and runs each task as soon as it has its own.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::node::{Computation, Handle, Node, Reads, Slot, State, Value};
use crate::core::error::{Error, Result};
use crate::core::event::{Event, Listener};

type Work<'a> = Box<dyn FnOnce() -> Result<()> + Send + 'a>;

/// Work that reads nodes, such as the writing of a file.
pub struct Task<'a> {
    /// What progress calls it.
    pub label: Option<String>,
    pub reads: Vec<Handle>,
    pub work: Work<'a>,
}

#[derive(Clone, Copy)]
pub struct Monitor<'a> {
    pub listener: Listener<'a>,
    /// Told the share of the nodes and tasks that are done, at the start and after each.
    pub progress: &'a (dyn Fn(f32) -> ControlFlow<()> + Sync),
}

impl<'a> From<Listener<'a>> for Monitor<'a> {
    fn from(listener: Listener<'a>) -> Self {
        Self { listener, progress: &|_| ControlFlow::Continue(()) }
    }
}

/// A task or a node, and its place among the rest.
struct Job<'a> {
    work: Option<Work<'a>>,
    label: Option<String>,
    /// The first task that needs it.
    task: usize,
    /// Its inputs that have not been made yet.
    waiting: usize,
    dependents: Vec<usize>,
    /// The most jobs that follow it, one after another.
    followers: usize,
    seconds: f64,
}

struct Queue<'a> {
    jobs: Vec<Job<'a>>,
    /// The last is taken first. What a job has just unblocked thus follows it at once, which frees its inputs soonest.
    ready: Vec<usize>,
    idle_workers: usize,
    finished: usize,
    error: Option<Error>,
}

/// Where the time went.
pub struct Timings {
    /// For each task, with the unlabelled nodes that it was the first to need.
    pub tasks: Vec<f64>,
    /// The labelled nodes together, if there were any.
    pub labelled: Option<f64>,
}

impl<'a> Queue<'a> {
    fn new(tasks: Vec<Task<'a>>) -> Self {
        let job = |work, label, task| Job {
            work: Some(work),
            label,
            task,
            waiting: 0,
            dependents: Vec::new(),
            followers: 0,
            seconds: 0.0,
        };
        let mut jobs = Vec::new();
        // Each input that has not been looked at, with the job that reads it.
        let mut edges = Vec::new();
        for (index, Task { label, reads, work }) in tasks.into_iter().enumerate() {
            jobs.push(job(work, label, index));
            edges.extend(reads.into_iter().map(|handle| (handle.slot, index)));
        }
        edges.reverse();
        let mut known = HashMap::new();
        while let Some((slot, reader)) = edges.pop() {
            let State::Pending(Computation { make, inputs, label }) = slot.state().clone() else { continue };
            let index = *known.entry(Arc::as_ptr(&slot)).or_insert_with(|| {
                edges.extend(inputs.into_iter().map(|input| (input, jobs.len())));
                let work = move || {
                    let value = make();
                    *slot.state() = State::Ready(value);
                    Ok(())
                };
                jobs.push(job(Box::new(work), label, jobs[reader].task));
                jobs.len() - 1
            });
            jobs[index].dependents.push(reader);
            jobs[reader].waiting += 1;
        }
        let mut queue = Self {
            jobs,
            ready: Vec::new(),
            idle_workers: rayon::current_num_threads() - 1,
            finished: 0,
            error: None,
        };
        queue.count_followers();
        // The longest chain starts at once. What is beside it waits its turn, in the order of the tasks.
        let longest = queue.jobs.iter().map(|job| job.followers).max();
        queue.ready = (0..queue.jobs.len()).filter(|&index| queue.jobs[index].waiting == 0).collect();
        queue.ready.sort_by_key(|&index| {
            (Some(queue.jobs[index].followers) == longest, std::cmp::Reverse(queue.jobs[index].task))
        });
        queue
    }

    fn count_followers(&mut self) {
        let mut waiting: Vec<_> = self.jobs.iter().map(|job| job.waiting).collect();
        let mut order: Vec<_> = (0..waiting.len()).filter(|&index| waiting[index] == 0).collect();
        for done in 0..waiting.len() {
            for &dependent in &self.jobs[order[done]].dependents {
                waiting[dependent] -= 1;
                order.extend((waiting[dependent] == 0).then_some(dependent));
            }
        }
        for index in order.into_iter().rev() {
            let chains = self.jobs[index].dependents.iter().map(|&next| self.jobs[next].followers + 1);
            self.jobs[index].followers = chains.max().unwrap_or(0);
        }
    }

    /// The head of the longest chain goes first, so that the cores do not run out of work while it is made.
    fn offer(&mut self, mut unblocked: Vec<usize>) {
        unblocked.sort_by_key(|&index| (self.jobs[index].followers, std::cmp::Reverse(index)));
        self.ready.extend(unblocked);
    }

    fn finish(&mut self, index: usize) {
        self.finished += 1;
        let dependents = std::mem::take(&mut self.jobs[index].dependents);
        dependents.iter().for_each(|&next| self.jobs[next].waiting -= 1);
        let (mut next, blocked): (Vec<_>, Vec<_>) =
            dependents.into_iter().partition(|&next| self.jobs[next].waiting == 0);
        next.sort_unstable();
        next.dedup();
        // Its value is held until its readers have run, so whatever else they wait for is now urgent.
        let is_awaited =
            |ready: &mut usize| self.jobs[*ready].dependents.iter().any(|reader| blocked.contains(reader));
        next.extend(self.ready.extract_if(.., is_awaited));
        self.offer(next);
    }
}

fn lock<'q, 'a>(queue: &'q Mutex<Queue<'a>>) -> MutexGuard<'q, Queue<'a>> {
    queue.lock().unwrap_or_else(PoisonError::into_inner)
}

fn report(queue: &Mutex<Queue>, monitor: Monitor) {
    let locked = lock(queue);
    let share = locked.finished as f32 / locked.jobs.len().max(1) as f32;
    // The caller's code may do anything, so it runs without the lock.
    drop(locked);
    if (monitor.progress)(share).is_break() {
        lock(queue).error.get_or_insert_with(Error::cancelled);
    }
}

/// Works through what is ready, and starts other workers while there are idle ones. There are no more of them than
/// threads: each job is parallel in itself, and a thread that waits inside one would otherwise start on all the
/// others, with the memory of them all.
fn work<'s>(scope: &rayon::Scope<'s>, queue: &'s Mutex<Queue<'_>>, monitor: Monitor<'s>) {
    let mut locked = lock(queue);
    while locked.error.is_none()
        && let Some(index) = locked.ready.pop()
    {
        if locked.idle_workers > 0 && !locked.ready.is_empty() {
            locked.idle_workers -= 1;
            scope.spawn(move |scope| work(scope, queue, monitor));
        }
        let job = locked.jobs[index].work.take().expect("a job is ready only once");
        let label = locked.jobs[index].label.clone();
        drop(locked);
        let started = Instant::now();
        label.inspect(|label| (monitor.listener)(Event::Started(label)));
        let result = job();
        locked = lock(queue);
        locked.jobs[index].seconds = started.elapsed().as_secs_f64();
        locked.error = locked.error.take().or(result.err());
        locked.finish(index);
        drop(locked);
        report(queue, monitor);
        locked = lock(queue);
    }
    locked.idle_workers += 1;
}

/// It stops at the first error. Nodes that were made by then stay made.
pub fn run(tasks: Vec<Task>, monitor: Monitor) -> Result<Timings> {
    let mut timings = Timings { tasks: vec![0.0; tasks.len()], labelled: None };
    let queue = Mutex::new(Queue::new(tasks));
    let planned = lock(&queue).jobs.iter().filter(|job| job.label.is_some()).count();
    (monitor.listener)(Event::Planned(planned));
    report(&queue, monitor);
    rayon::scope(|scope| work(scope, &queue, monitor));
    let Queue { jobs, error, .. } = queue.into_inner().unwrap_or_else(PoisonError::into_inner);
    for (index, job) in jobs.iter().enumerate() {
        let is_labelled_node = index >= timings.tasks.len() && job.label.is_some();
        *if is_labelled_node { timings.labelled.get_or_insert(0.0) } else { &mut timings.tasks[job.task] } +=
            job.seconds;
    }
    error.map_or(Ok(timings), Err)
}

/// Makes whichever of these nodes have not been made.
pub fn evaluate<R: Reads>(reads: &R, monitor: Monitor) -> Result<R::Values> {
    let task = Task { label: None, reads: reads.handles(), work: Box::new(|| Ok(())) };
    run(vec![task], monitor).map(|_| reads.values())
}

impl<T: Send + Sync + 'static> Node<T> {
    /// Its value, made now if need be.
    pub fn get(&self) -> Arc<T> {
        let quiet: Listener = &|_| ();
        evaluate(self, quiet.into()).expect("only a task can fail, and nothing cancels this")
    }

    /// Has it read by `read` when it is needed. It is made in the usual way only if that gives nothing.
    pub fn restore_with(&self, read: impl Fn() -> Option<T> + Send + Sync + 'static) {
        let mut state = self.handle.slot.state();
        let usual = Self::new(Handle { slot: Slot::new(self.key().clone(), state.clone()), ..self.handle });
        let make = move || -> Value { read().map_or_else(|| usual.get(), Arc::new) };
        if let State::Pending(computation) = &mut *state {
            *computation = Computation { make: Arc::new(make), inputs: Vec::new(), label: None };
        }
    }
}
