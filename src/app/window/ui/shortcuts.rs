//! The keys. One table drives their handling, the menus' hints and the help.

use egui::{Grid, Id, Key, KeyboardShortcut, Modal, Modifiers, Popup, RichText, Ui};
use madfx::View;

use super::{Action, Interface, controls, theme};
use crate::app::window::dialog::Purpose;
use crate::app::window::document::Document;

#[derive(Clone, Copy, PartialEq)]
pub enum Command {
    Open,
    OpenFolder,
    Search,
    Reload,
    ExportPicture,
    ExportAnimation,
    SavePreset,
    Copy,
    CopyPicture,
    Paste,
    Batch,
    Mouse,
    Undo,
    Redo,
    Quit,
    Scene,
    Compare,
    Faults,
    Inspect,
    Passes,
    /// The target before (-1) or after (1) in the pass strip.
    Target(isize),
    Level,
    Play,
    NextFrame,
    PreviousFrame,
    Rewind,
    Add,
    Remove,
    Switch,
    /// The effect before (-1) or after (1) in the stack.
    Select(isize),
    Shift(isize),
    ZoomIn,
    ZoomOut,
    Fit,
    ActualSize,
    Back,
    Help,
}

const CONTROL: Modifiers = Modifiers::COMMAND;
const CONTROL_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);
const PLAIN: Modifiers = Modifiers::NONE;

/// A key with Shift comes before the same key without, which would match it too.
const KEYS: &[(Modifiers, Key, Command, &str)] = &[
    (CONTROL_SHIFT, Key::O, Command::OpenFolder, "Open a folder"),
    (CONTROL, Key::O, Command::Open, "Open a file"),
    (CONTROL, Key::F, Command::Search, "Search the effects"),
    (PLAIN, Key::F5, Command::Reload, "Reload"),
    (CONTROL_SHIFT, Key::E, Command::ExportAnimation, "Export the animation"),
    (CONTROL, Key::E, Command::ExportPicture, "Export the picture"),
    (CONTROL, Key::S, Command::SavePreset, "Save a preset"),
    (CONTROL, Key::B, Command::Batch, "Apply to a folder"),
    (CONTROL, Key::V, Command::Paste, "Paste an image"),
    (CONTROL_SHIFT, Key::C, Command::CopyPicture, "Copy the picture"),
    (CONTROL, Key::C, Command::Copy, "Copy the command"),
    (CONTROL_SHIFT, Key::Z, Command::Redo, "Redo"),
    (CONTROL, Key::Z, Command::Undo, "Undo"),
    (CONTROL, Key::Q, Command::Quit, "Quit"),
    (PLAIN, Key::A, Command::Add, "Add an effect"),
    (PLAIN, Key::Delete, Command::Remove, "Remove the effect"),
    (PLAIN, Key::O, Command::Switch, "Switch it off or on"),
    (CONTROL, Key::PageUp, Command::Shift(-1), "Draw it earlier"),
    (CONTROL, Key::PageDown, Command::Shift(1), "Draw it later"),
    (PLAIN, Key::PageUp, Command::Select(-1), "Tune the one before"),
    (PLAIN, Key::PageDown, Command::Select(1), "Tune the one after"),
    (PLAIN, Key::F1, Command::Help, "Show this help"),
    (PLAIN, Key::S, Command::Scene, "Picture or scene"),
    (PLAIN, Key::C, Command::Compare, "Compare with before"),
    (PLAIN, Key::F, Command::Faults, "Mark faults"),
    (PLAIN, Key::I, Command::Inspect, "Inspect a pixel"),
    (PLAIN, Key::M, Command::Mouse, "Mouse to the effect"),
    (PLAIN, Key::P, Command::Passes, "Show the passes"),
    (PLAIN, Key::ArrowLeft, Command::Target(-1), "Previous pass"),
    (PLAIN, Key::ArrowRight, Command::Target(1), "Next pass"),
    (PLAIN, Key::L, Command::Level, "Next mip level"),
    (PLAIN, Key::Space, Command::Play, "Play or pause"),
    (PLAIN, Key::Period, Command::NextFrame, "Next frame"),
    (PLAIN, Key::Comma, Command::PreviousFrame, "Previous frame"),
    (PLAIN, Key::Home, Command::Rewind, "Back to the start"),
    (PLAIN, Key::Plus, Command::ZoomIn, "Zoom in"),
    (PLAIN, Key::Minus, Command::ZoomOut, "Zoom out"),
    (PLAIN, Key::Num0, Command::Fit, "Fit the window"),
    (PLAIN, Key::Num1, Command::ActualSize, "Actual size"),
    (PLAIN, Key::Escape, Command::Back, "Back to the result"),
];

const HELP_COLUMNS: usize = 3;

const GESTURES: &[(&str, &str)] = &[
    ("Up, Down", "Previous or next effect"),
    ("Drop", "Open any file or folder"),
    ("Click", "Inspect that pixel"),
    ("Wheel", "Zoom at the pointer"),
    ("Drag", "Pan, or move the object"),
    ("Middle drag", "Always pan"),
];

/// How `command`'s key is written on this system.
pub fn keys(ui: &Ui, command: Command) -> String {
    let Some(&(modifiers, key, ..)) = KEYS.iter().find(|entry| entry.2 == command) else { return String::new() };
    ui.ctx().format_shortcut(&KeyboardShortcut::new(modifiers, key))
}

pub fn handle(ui: &Ui, interface: &mut Interface, document: &mut Document) {
    // Escape has already taken the focus from a field when it arrives here.
    let is_typing = ui.ctx().egui_wants_keyboard_input();
    let was_typing = ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or(Id::new("typing"), false), is_typing));
    for &(modifiers, key, command, _) in KEYS {
        // Asked each time, since the letters after Ctrl+F may arrive with it.
        let is_busy = ui.ctx().egui_wants_keyboard_input() || Popup::is_any_open(ui.ctx());
        let count = |modifiers, key| ui.input_mut(|input| input.count_and_consume_key(modifiers, key));
        let presses = match command {
            Command::Back if was_typing => 0,
            // These are then the field's.
            Command::Undo | Command::Redo | Command::Copy | Command::Paste if is_typing => 0,
            Command::Redo => count(modifiers, key) + count(CONTROL, Key::Y),
            _ if is_busy && modifiers == PLAIN && !matches!(key, Key::F1 | Key::F5) => 0,
            // On many keyboards, plus is the shifted equals sign.
            Command::ZoomIn => count(PLAIN, key) + count(PLAIN, Key::Equals),
            _ => count(modifiers, key),
        };
        (0..presses).for_each(|_| command.run(ui, interface, document));
    }
}

impl Command {
    pub fn run(self, ui: &Ui, interface: &mut Interface, document: &mut Document) {
        let Interface { actions, browser, canvas, shows_help, .. } = interface;
        // Several keys may arrive at once, and each is a step to undo.
        if !ui.input(|input| input.pointer.any_down()) {
            document.end_step();
        }
        match self {
            Self::Undo => document.undo(),
            Self::Redo => document.redo(),
            Self::Open => actions.push(Action::Ask(Purpose::Open)),
            Self::OpenFolder => actions.push(Action::Ask(Purpose::Folder)),
            Self::ExportPicture => actions.push(Action::Ask(Purpose::ExportPicture)),
            Self::ExportAnimation => actions.push(Action::Ask(Purpose::ExportAnimation)),
            Self::SavePreset if document.origin().is_some() => actions.push(Action::Ask(Purpose::SaveForReshade)),
            Self::SavePreset => actions.push(Action::Ask(Purpose::SavePreset)),
            Self::Copy => actions.push(Action::CopyCommand),
            Self::CopyPicture => actions.push(Action::CopyPicture),
            Self::Paste => actions.push(Action::Paste),
            Self::Batch => actions.push(Action::AskBatch),
            Self::Mouse => canvas.feeds_mouse ^= true,
            Self::Quit => actions.push(Action::Quit),
            Self::Search => browser.focus_search(ui),
            Self::Reload => document.reload(),
            Self::Scene => document.recipe.composite ^= true,
            Self::Compare => document.look.compares ^= true,
            Self::Faults => document.look.marks_faults ^= true,
            Self::Passes => {
                document.shows_passes ^= true;
                document.look.show_result();
            }
            Self::Target(by) => document.skip_cards(by),
            Self::Level => document.next_level(),
            Self::Play => document.play_or_pause(),
            Self::NextFrame => document.skip(1),
            Self::PreviousFrame => document.skip(-1),
            Self::Rewind => document.rewind(),
            Self::Add => document.add(),
            Self::Remove => document.remove(document.selected()),
            Self::Switch => document.step_mut().off ^= true,
            Self::Select(by) => document.select(document.selected().saturating_add_signed(by)),
            Self::Shift(by) => document.shift(document.selected(), by),
            Self::ZoomIn => canvas.viewport.step(1, None),
            Self::ZoomOut => canvas.viewport.step(-1, None),
            Self::Fit => canvas.viewport.fit(),
            Self::ActualSize => canvas.viewport.zoom_to(1.0, None),
            Self::Help => *shows_help = true,
            Self::Inspect if document.pixel.is_none() => {
                let centre = document.frame().map(|frame| frame.object.size() / 2.0);
                document.pixel = centre.map(|centre| [centre.x as u32, centre.y as u32]);
            }
            Self::Back if document.look.view != View::Result => document.look.view = View::Result,
            Self::Back if document.look.target.is_some() => document.look.show_result(),
            Self::Inspect | Self::Back => (document.pixel, document.look.view) = (None, View::Result),
        }
        ui.ctx().request_repaint();
    }
}

/// Returns whether the help stays open.
pub fn show_help(ui: &Ui) -> bool {
    let keys: Vec<_> = KEYS.iter().map(|&(.., command, meaning)| (keys(ui, command), meaning)).collect();
    let all: Vec<_> =
        keys.iter().map(|(keys, meaning)| (keys.as_str(), *meaning)).chain(GESTURES.iter().copied()).collect();
    let length = all.len().div_ceil(HELP_COLUMNS);
    let rows = (0..length).map(|row| all.iter().skip(row).step_by(length).copied());
    let modal =
        Modal::new(Id::new("help")).frame(egui::Frame::popup(ui.style()).inner_margin(18)).show(ui.ctx(), |ui| {
            ui.set_width(700.0);
            ui.spacing_mut().interact_size.y = 20.0;
            ui.style_mut().override_text_style = Some(egui::TextStyle::Small);
            let mut is_closed = false;
            let close = |ui: &mut Ui| is_closed = controls::icon_button(ui, "🗙", false, "Close").clicked();
            controls::row(ui, close, |ui| ui.heading("Keys and gestures"));
            ui.add_space(8.0);
            Grid::new("keys").spacing([14.0, 2.0]).show(ui, |ui| {
                for row in rows {
                    for (keys, meaning) in row {
                        ui.label(RichText::new(keys).monospace().color(theme::VALUE));
                        ui.label(meaning);
                    }
                    ui.end_row();
                }
            });
            is_closed
        });
    !(modal.inner || modal.should_close())
}
