//! The dialog of Apply to folder: the two folders, then the progress, then the summary.

use egui::{Button, Frame, Id, Key, Label, Modal, ProgressBar, RichText, ScrollArea, TextEdit, Ui, vec2};

use super::{Action, controls, theme};
use crate::app::window::batch::{Form, Run};
use crate::app::window::dialog::Purpose;
use crate::app::window::export::report;
use crate::app::window::text;

const WIDTH: f32 = 540.0;

#[derive(Default)]
pub struct BatchDialog {
    pub form: Form,
    pub run: Option<Run>,
    is_open: bool,
    wants_focus: bool,
}

impl BatchDialog {
    pub fn open(&mut self) {
        (self.is_open, self.wants_focus) = (true, true);
    }

    pub fn show(&mut self, ui: &Ui, actions: &mut Vec<Action>) {
        if !self.is_open {
            return;
        }
        self.run.iter_mut().for_each(Run::poll);
        let frame = Frame::popup(ui.style()).inner_margin(18);
        let modal = Modal::new(Id::new("batch")).frame(frame).show(ui.ctx(), |ui| {
            ui.set_width(WIDTH);
            ui.spacing_mut().item_spacing.y = 8.0;
            ui.heading("Apply to folder");
            match &self.run {
                None => self.ask(ui, actions),
                Some(run) => tell(ui, run),
            }
        });
        let is_escaped = modal.is_top_modal && ui.input(|input| input.key_pressed(Key::Escape));
        match &self.run {
            _ if !modal.inner && !is_escaped => return,
            Some(run) if run.outcome.is_none() => run.stop(),
            // Nothing was begun, so the folders are there to be put right.
            Some(Run { outcome: Some(Err(_)), .. }) => (self.run, self.wants_focus) = (None, true),
            _ => (self.run, self.is_open) = (None, false),
        }
        ui.ctx().request_repaint();
    }

    /// Returns whether the user gives up.
    fn ask(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) -> bool {
        let Form { images, results, replaces } = &mut self.form;
        let first = Id::new(if images.is_empty() { "Images" } else { "Results" });
        if !ui.is_sizing_pass() && std::mem::take(&mut self.wants_focus) {
            ui.memory_mut(|memory| memory.request_focus(first));
        }
        controls::note(ui, "Draws the stack, as it is now, on every image in a folder and the folders below it.");
        let rows = [("Images", &mut *images, Purpose::BatchImages), ("Results", &mut *results, Purpose::BatchResults)];
        let mut starts = false;
        for ((label, path, purpose), hint) in
            rows.into_iter().zip(["A folder", "A folder, or a name for one beside that"])
        {
            ui.horizontal(|ui| {
                ui.add_sized([56.0, theme::ROW], Label::new(label));
                let field = TextEdit::singleline(path).id(Id::new(label)).hint_text(hint).return_key(None);
                let field = ui.add(field.margin(vec2(8.0, 5.0)).desired_width(WIDTH - 146.0));
                starts |= field.has_focus() && ui.input(|input| input.key_pressed(Key::Enter));
                actions.extend(ui.button("Choose…").clicked().then_some(Action::Ask(purpose)));
            });
        }
        ui.checkbox(replaces, "Replace results that exist").on_hover_text("The images themselves are never replaced");
        let (is_whole, mut cancels) = (!images.trim().is_empty() && !results.trim().is_empty(), false);
        let buttons = |ui: &mut Ui| {
            starts |= ui.add_enabled(is_whole, Button::new("Start").selected(true)).clicked();
            cancels = ui.button("Cancel").clicked();
        };
        controls::row(ui, buttons, |_| ());
        actions.extend((starts && is_whole).then_some(Action::StartBatch));
        cancels
    }
}

/// Returns whether its one button is pressed.
fn tell(ui: &mut Ui, run: &Run) -> bool {
    let (done, total, unit, mut notes) = {
        let news = run.news();
        (news.done, news.total, news.unit, news.notes.clone())
    };
    let verb = match &run.outcome {
        None => {
            let count = if total == 0 { "Looking for images…".into() } else { format!("{done} of {total} {unit}") };
            ui.label(if run.is_stopping() { "Stopping…".into() } else { count });
            ui.add(ProgressBar::new(done as f32 / total.max(1) as f32).desired_height(8.0));
            "Stop"
        }
        Some(Ok(summary)) => {
            ui.colored_label(if summary.is_complete() { theme::SUCCESS } else { theme::WARNING }, summary.to_string());
            if summary.skipped > 0 {
                controls::note(ui, "Results that were there already are skipped, unless they are to be replaced.");
            }
            notes.splice(..0, summary.stop.iter().map(report));
            "Close"
        }
        Some(Err(failure)) => {
            notes.insert(0, failure.clone());
            "Back"
        }
    };
    ScrollArea::vertical().max_height(220.0).show(ui, |ui| {
        for note in &notes {
            let color = if note.starts_with("error") { theme::ERROR } else { theme::WEAK };
            ui.add(Label::new(RichText::new(text::paragraph(note)).small().color(color)).wrap());
        }
    });
    let mut is_pressed = run.outcome.is_some() && ui.input(|input| input.key_pressed(Key::Enter));
    controls::row(ui, |ui| is_pressed |= ui.button(verb).clicked(), |_| ());
    is_pressed
}
