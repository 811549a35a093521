//! Progress and remarks, on their way to whoever started the work.

/// What long work says as it goes.
pub enum Event<'a> {
    /// This many more tasks will be started.
    Planned(usize),
    Started(&'a str),
    Finished,
    /// Something that the user should know, such as how an input was read.
    Note(&'a str),
    /// A sign that the result is not what the user meant.
    Warning(&'a str),
}

pub type Listener<'a> = &'a (dyn Fn(Event) + Sync);
