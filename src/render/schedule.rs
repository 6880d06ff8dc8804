//! A compiled frame: the tasks that its picture needs, in order, and the memory that their planes share.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::compose::{Carry, Composed, Goal, Options, compose};
use super::job::{Compiled, Job, bound_part};
use super::planes::{Buffer, Origin, PlaneId, Planes, Task};
use super::steady::Steady;
use super::surfaces::{Lasting, LastingName};
use super::watches::{Findings, Watches};
use crate::exec::scalar::evaluate;
use crate::exec::{Executor, Fuel, Stop, Texels};
use crate::frame::Frame;
use crate::ir::Program;
use crate::picture::Image;
use crate::source::{Fallible, Fault, limits};

/// What lasting surfaces hold between frames.
#[derive(Clone, Debug, Default)]
pub(crate) struct Memory(FxHashMap<LastingName, Buffer>);

#[derive(Debug)]
pub(crate) struct Schedule {
    pub size: [usize; 2],
    planes: Planes,
    entries: Vec<Entry>,
    picture: PlaneId,
    lasting: Vec<Lasting>,
    goal: Goal,
    watches: Watches,
    steady: Steady,
    /// Planes that earlier runs are done with. Fresh memory costs a page fault for every thousand words.
    spare: Mutex<Vec<Vec<[u8; 4]>>>,
}

/// A task with what is needed of it.
#[derive(Debug)]
struct Entry {
    task: Task,
    inputs: Vec<PlaneId>,
    outputs: Vec<PlaneId>,
    /// The planes that nothing later reads.
    spent: Vec<PlaneId>,
    compiled: Option<Compiled>,
    /// Computes a job's probes.
    probing: Option<Program>,
}

/// The planes that a task reads and writes, if only those that are `needed` matter.
fn demands(task: &Task, needed: &[bool]) -> (Vec<PlaneId>, Vec<PlaneId>) {
    let whole = |inputs: Vec<_>, outputs: Vec<PlaneId>| {
        if outputs.iter().any(|id| needed[id.0]) { (inputs, outputs) } else { Default::default() }
    };
    match task {
        Task::Pixels(job) => {
            let writes = || job.writes.iter().filter(|(id, _)| needed[id.0]);
            let roots = writes().map(|write| write.1).chain(job.probes.iter().map(|probe| probe.1));
            (job.reads.needed_for(&job.program, roots), writes().map(|write| write.0).collect())
        }
        Task::Join { parts, whole: id } => whole(parts.clone(), vec![*id]),
        Task::Corners(corners) => {
            let roots = corners.program.outputs.iter().map(|output| output.1);
            whole(corners.reads.needed_for(&corners.program, roots), vec![corners.plane])
        }
        Task::Scatter(scatter) => whole(scatter.inputs().collect(), scatter.after.clone()),
    }
}

impl Schedule {
    pub fn new(frame: &Frame, options: Options<'_>) -> Fallible<Self> {
        let Composed { planes, tasks, picture, mut lasting, watches } = compose(frame, options)?;
        let mut needed = vec![false; planes.count()];
        needed[picture.0] = matches!(options.goal, Goal::Picture(_));
        if options.carry == Carry::Everything {
            lasting.iter().for_each(|plane| needed[plane.before.0] = true);
        }
        // What a frame reads of the one before, it must leave for the next, and that may need more.
        let mut flows = loop {
            let visit = |task| {
                let (inputs, outputs) = demands(task, &needed);
                inputs.iter().for_each(|id| needed[id.0] = true);
                (inputs, outputs)
            };
            let flows: Vec<_> = tasks.iter().rev().map(visit).collect();
            let owed: Vec<_> =
                lasting.iter().filter(|plane| needed[plane.before.0] && !needed[plane.after.0]).collect();
            if owed.is_empty() {
                break flows;
            }
            owed.iter().for_each(|plane| needed[plane.after.0] = true);
        };
        lasting.retain(|plane| needed[plane.before.0]);

        let entry = |task| {
            let (inputs, outputs) = flows.pop()?;
            let is_probed = matches!(&task, Task::Pixels(job) if !job.probes.is_empty());
            (is_probed || !outputs.is_empty()).then_some(Entry {
                task,
                inputs,
                outputs,
                spent: Vec::new(),
                compiled: None,
                probing: None,
            })
        };
        let entries = tasks.into_iter().filter_map(entry).collect();
        let (size, goal) = (frame.size_of(frame.output), options.goal);
        let (steady, spare) = Default::default();
        let mut schedule = Self { size, planes, entries, picture, lasting, goal, watches, steady, spare };
        schedule.find_spent();
        schedule.check_memory()?;
        if options.live.contains(&true) && matches!(goal, Goal::Picture(_)) {
            schedule.find_steady();
        }
        let compile = |entry: &mut Entry| entry.compile(&schedule.planes, options.executor);
        match &mut schedule.entries[..] {
            [only] => compile(only)?,
            entries => entries.par_iter_mut().map(compile).collect::<Vec<_>>().into_iter().collect::<Fallible<()>>()?,
        }
        Ok(schedule)
    }

    fn find_spent(&mut self) {
        let mut is_read_later = vec![false; self.planes.count()];
        let kept = self.lasting.iter().map(|plane| plane.after).chain([self.picture, PlaneId::WORDS, PlaneId::DEPTH]);
        kept.for_each(|id| is_read_later[id.0] = true);
        for Entry { inputs, outputs, spent, .. } in self.entries.iter_mut().rev() {
            spent
                .extend(inputs.iter().chain(&*outputs).filter(|id| !std::mem::replace(&mut is_read_later[id.0], true)));
        }
    }

    fn find_steady(&mut self) {
        let flows = self.entries.iter().map(|entry| [&entry.inputs[..], &entry.outputs[..]]);
        let varying = self.lasting.iter().map(|plane| plane.before).chain([PlaneId::WORDS, self.picture]);
        self.steady = Steady::find(&self.planes, flows, varying, self.lasting.iter().map(|plane| plane.after));
        self.entries.iter_mut().for_each(|entry| entry.spent.retain(|id| !self.steady.planes.contains(id)));
    }

    /// Goes through a run's use of memory, without taking any.
    fn check_memory(&self) -> Fallible<()> {
        let mut words: usize = self.lasting.iter().map(|plane| self.planes[plane.before].length).sum();
        let mut spare = FxHashMap::<usize, usize>::default();
        for entry in &self.entries {
            for length in entry.outputs.iter().filter(|&&id| id != self.picture).map(|&id| self.planes[id].length) {
                match spare.entry(length).or_default() {
                    0 => words += length,
                    count => *count -= 1,
                }
            }
            let freed =
                entry.spent.iter().map(|&id| &self.planes[id]).filter(|plane| matches!(plane.origin, Origin::Made));
            freed.for_each(|plane| *spare.entry(plane.length).or_default() += 1);
        }
        if limits::SURFACE_MEMORY.is_passed_by(words >> 18) {
            return Err(Fault::past_limit(None, "at this size, the effect", limits::SURFACE_MEMORY));
        }
        Ok(())
    }

    /// Whether a frame's picture can depend on the frame before.
    pub fn remembers(&self) -> bool {
        !self.lasting.is_empty()
    }

    /// Runs a frame that differs from the compiled one in no more than its live words and its depth. For [`Goal::Picture`] it draws `result`, and for [`Goal::Pixel`] it returns what it finds.
    ///
    /// If it stops early, `memory` is left as at the very first frame.
    pub fn run(
        &self,
        source: &Image,
        frame: &Frame,
        memory: &mut Memory,
        result: &mut Image,
        cancel: &AtomicBool,
    ) -> Result<Findings, Stop> {
        let mut run = Run {
            schedule: self,
            buffers: vec![None; self.planes.count()],
            probes: vec![0; self.watches.probes],
            cancel,
        };
        run.buffers[PlaneId::SOURCE.0] = Some(Buffer::Image(source.clone()));
        run.buffers[PlaneId::WORDS.0] =
            Some(frame.words.iter().map(|word| word.to_le_bytes()).collect::<Vec<_>>().into());
        let is_depth_read = self.entries.iter().any(|entry| entry.inputs.contains(&PlaneId::DEPTH));
        run.buffers[PlaneId::DEPTH.0] = frame.depth.as_ref().filter(|_| is_depth_read).map(Buffer::of_depth);
        let mut remembered = std::mem::take(&mut memory.0);
        for Lasting { name, before, .. } in &self.lasting {
            let length = self.planes[*before].length;
            let kept = remembered.remove(name).filter(|buffer| buffer.texels().len() == length);
            run.buffers[before.0] = Some(kept.unwrap_or_else(|| self.zeros(length)));
        }
        let images = [Some(source), frame.depth.as_ref()];
        let done = self.steady.restore(images, &mut run.buffers).iter().chain(std::iter::repeat(&false));
        self.entries
            .iter()
            .zip(done)
            .filter(|(_, done)| !**done)
            .try_for_each(|(entry, _)| run.perform(entry, result))?;
        self.steady.keep(images, &run.buffers);
        memory.0.extend(self.lasting.iter().filter_map(|plane| Some((plane.name.clone(), run.kept(plane.after)?))));
        Ok(self.watches.findings(&run.probes))
    }

    /// Memory for a plane, with any content.
    fn take(&self, length: usize) -> Vec<[u8; 4]> {
        let mut spare = self.spare.lock().unwrap_or_else(PoisonError::into_inner);
        let found = spare.iter().rposition(|plane| plane.len() == length).map(|index| spare.swap_remove(index));
        found.unwrap_or_else(|| vec![[0; 4]; length])
    }

    fn zeros(&self, length: usize) -> Buffer {
        let mut plane = self.take(length);
        plane.fill([0; 4]);
        plane.into()
    }

    fn give_back(&self, buffer: Option<Buffer>) {
        if let Some(Buffer::Words(words)) = buffer {
            self.spare.lock().unwrap_or_else(PoisonError::into_inner).extend(Arc::into_inner(words));
        }
    }
}

impl Entry {
    fn compile(&mut self, planes: &Planes, executor: Executor) -> Fallible<()> {
        let Task::Pixels(job) = &self.task else { return Ok(()) };
        if !self.outputs.is_empty() {
            let values = job.writes.iter().filter(|(id, _)| self.outputs.contains(id)).map(|write| write.1);
            let program = bound_part(&job.program, executor, values)?;
            self.compiled = Some(Compiled::new(program, job.size, &planes.fixed(&job.reads.planes), executor)?);
        }
        if !job.probes.is_empty() {
            self.probing = Some(bound_part(&job.program, executor, job.probes.iter().map(|probe| probe.1))?);
        }
        Ok(())
    }
}

/// One run of a schedule.
struct Run<'a> {
    schedule: &'a Schedule,
    /// By plane, for those that are given or made and still needed.
    buffers: Vec<Option<Buffer>>,
    probes: Vec<u32>,
    cancel: &'a AtomicBool,
}

impl Run<'_> {
    fn texels(&self, id: PlaneId) -> Texels<'_> {
        match (&self.schedule.planes[id].origin, &self.buffers[id.0]) {
            (Origin::Fixed(buffer), _) | (_, Some(buffer)) => buffer.texels(),
            _ => &[[0; 4]],
        }
    }

    /// For each of `reads`, its words. One that the entry does not need is always one word, whether it exists or not.
    fn images(&self, entry: &Entry, reads: &[PlaneId]) -> Vec<Texels<'_>> {
        reads.iter().map(|id| if entry.inputs.contains(id) { self.texels(*id) } else { &[[0; 4]] }).collect()
    }

    fn copy(&self, id: PlaneId, to: &mut [[u8; 4]]) {
        match self.schedule.planes[id].origin {
            Origin::Constant(word) => to.fill(word.to_le_bytes()),
            _ => to.copy_from_slice(self.texels(id)),
        }
    }

    /// A plane for the next frame; `None` stands for zeros.
    fn kept(&self, id: PlaneId) -> Option<Buffer> {
        let plane = &self.schedule.planes[id];
        match &plane.origin {
            Origin::Constant(0) => None,
            Origin::Constant(_) => {
                let mut words = self.schedule.take(plane.length);
                self.copy(id, &mut words);
                Some(words.into())
            }
            Origin::Fixed(buffer) => Some(buffer.clone()),
            _ => self.buffers[id.0].clone(),
        }
    }

    fn perform(&mut self, entry: &Entry, result: &mut Image) -> Result<(), Stop> {
        let Schedule { planes, picture, size, .. } = self.schedule;
        let own = || entry.outputs.iter().filter(|&id| id != picture);
        let mut made: Vec<_> = own().map(|&id| self.schedule.take(planes[id].length)).collect();
        match &entry.task {
            Task::Pixels(job) => {
                let mut outputs: Vec<_> = made.iter_mut().map(Vec::as_mut_slice).collect();
                // The picture is the last thing that is written.
                outputs.extend(entry.outputs.contains(picture).then(|| result.reuse(*size)));
                self.draw(entry, job, outputs)?;
            }
            Task::Join { parts, .. } => {
                let mut rest = &mut made[0][..];
                parts.iter().for_each(|&id| self.copy(id, rest.split_off_mut(..planes[id].length).unwrap_or_default()));
            }
            Task::Corners(corners) => corners.run(&self.images(entry, &corners.reads.planes), &mut made[0])?,
            Task::Scatter(scatter) => {
                scatter.before.iter().zip(&mut made).for_each(|(&id, plane)| self.copy(id, plane));
                scatter.run(&|id| self.texels(id), &mut made, self.cancel)?;
            }
        }
        own().zip(made).for_each(|(id, words)| self.buffers[id.0] = Some(words.into()));
        entry.spent.iter().for_each(|id| self.schedule.give_back(self.buffers[id.0].take()));
        Ok(())
    }

    fn draw(&mut self, entry: &Entry, job: &Job, outputs: Vec<&mut [[u8; 4]]>) -> Result<(), Stop> {
        let images = self.images(entry, &job.reads.planes);
        if let Some(compiled) = &entry.compiled {
            compiled.draw(&images, outputs, self.cancel)?;
        }
        if let (Some(program), Goal::Pixel(pixel)) = (&entry.probing, self.schedule.goal) {
            let own = [0, 1].map(|axis| (2 * pixel[axis] + 1) * job.size[axis] / (2 * self.schedule.size[axis]));
            let words = evaluate(program, &images, own, &mut Fuel::default())?;
            job.probes.iter().zip(words).for_each(|(&(place, _), word)| self.probes[place] = word);
        }
        Ok(())
    }
}
