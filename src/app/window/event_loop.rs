//! The operating system's window, and the loop that sleeps between its frames.

use std::error::Error;
use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{Context, Event, Key, ViewportId};
use softbuffer::Surface;
use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::{KeyEvent, StartCause, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::keyboard::{KeyCode, PhysicalKey};
use winit::window::{Icon, Window, WindowId};

use super::app::App;
use super::fonts::Fonts;
use super::memory::Keeper;
use super::raster::Rasterizer;
use super::ui::theme;
use super::{Start, backdrop};
use crate::app::recipe::Picture;

const FIRST_SIZE: LogicalSize<f32> = LogicalSize::new(1280.0, 800.0);
const LEAST_SIZE: LogicalSize<f32> = LogicalSize::new(880.0, 520.0);
/// Nothing paces a window without a GPU, so this does.
const SHORTEST_FRAME: Duration = Duration::from_micros(1_000_000 / 240);

type Fallible<T> = Result<T, Box<dyn Error>>;

/// Shows the window until it is closed.
///
/// # Errors
/// If there is no display, or the window cannot be drawn on it.
pub fn run(start: Start) -> Result<(), String> {
    let advice = "`madfx apply EFFECT IMAGE -o OUT.png` draws an effect without a window";
    #[cfg(target_os = "linux")]
    if let Some(library) = missing_keyboard_library() {
        return Err(format!("the window needs the system's library {library}, so install that. {advice}"));
    }
    let event_loop = EventLoop::with_user_event()
        .build()
        .map_err(|error| format!("there is no display to open a window on: {}. {advice}", reason(&error)))?;
    let (context, proxy) = (Context::default(), event_loop.create_proxy());
    context.set_request_repaint_callback(move |request| {
        if let Some(time) = Instant::now().checked_add(request.delay) {
            // It fails only once the window has closed.
            let _ = proxy.send_event(time);
        }
    });
    let mut shell = Shell { context, start: Some(start), open: None, due: None, failure: None };
    let outcome = event_loop.run_app(&mut shell);
    if let Some(open) = shell.open {
        open.app.close();
    }
    let failure = shell.failure.or(outcome.err().map(Into::into));
    failure.map_or(Ok(()), |error| Err(format!("cannot show the window: {}. {advice}", reason(&*error))))
}

/// winit would panic for lack of it.
#[cfg(target_os = "linux")]
fn missing_keyboard_library() -> Option<&'static str> {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if is_set("WAYLAND_DISPLAY") || is_set("WAYLAND_SOCKET") {
        xkbcommon_dl::xkbcommon_option().is_none().then_some("libxkbcommon")
    } else {
        (is_set("DISPLAY") && xkbcommon_dl::x11::xkbcommon_x11_option().is_none()).then_some("libxkbcommon-x11")
    }
}

/// winit starts the system's errors with a place in its own source.
fn reason(error: &dyn Error) -> String {
    let text = error.to_string();
    text.strip_prefix("os error at ")
        .and_then(|rest| rest.split_once(": "))
        .map_or(&*text, |(_, reason)| reason)
        .trim_end_matches('.')
        .into()
}

/// On a keyboard with no Latin letters, the key's place decides.
fn clipboard_key(event: &KeyEvent) -> Option<Key> {
    let by_place = match event.physical_key {
        PhysicalKey::Code(KeyCode::KeyC) => Some(Key::C),
        PhysicalKey::Code(KeyCode::KeyV) => Some(Key::V),
        _ => None,
    };
    event.logical_key.to_text().and_then(Key::from_name).or(by_place).filter(|key| matches!(key, Key::C | Key::V))
}

struct Shell {
    context: Context,
    start: Option<Start>,
    open: Option<Open>,
    /// When the next frame is wanted.
    due: Option<Instant>,
    failure: Option<Box<dyn Error>>,
}

impl Shell {
    fn want_frame(&mut self, time: Instant) {
        self.due = Some(self.due.map_or(time, |due| due.min(time)));
    }

    fn draw(&mut self, event_loop: &ActiveEventLoop) {
        let Some(open) = &mut self.open else { return };
        // The pass asks again for whatever it still waits for.
        self.due = None;
        let outcome = open.draw(&self.context);
        if open.app.wants_to_quit() {
            event_loop.exit();
        }
        self.check(event_loop, outcome);
    }

    fn check(&mut self, event_loop: &ActiveEventLoop, outcome: Fallible<()>) {
        if let Err(error) = outcome {
            self.failure = Some(error);
            event_loop.exit();
        }
    }
}

impl ApplicationHandler<Instant> for Shell {
    fn new_events(&mut self, event_loop: &ActiveEventLoop, _: StartCause) {
        event_loop.set_control_flow(ControlFlow::Wait);
    }

    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if let Some(start) = self.start.take() {
            let outcome = Open::new(event_loop, &self.context, start).map(|open| self.open = Some(open));
            self.check(event_loop, outcome);
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, time: Instant) {
        self.want_frame(time);
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = &mut self.open else { return };
        open.take_note(&event);
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => event_loop.exit(),
            WindowEvent::RedrawRequested => self.draw(event_loop),
            // A pass finds widgets where the pointer last was, so a press must not share one with later movement.
            WindowEvent::MouseInput { .. } => {
                let _ = open.input.on_window_event(&open.window, &event);
                self.draw(event_loop);
                self.want_frame(Instant::now());
            }
            event if open.input.on_window_event(&open.window, &event).repaint => self.want_frame(Instant::now()),
            _ => {}
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        let (Some(open), Some(due)) = (&self.open, self.due) else { return };
        let due = due.max(open.last_frame + SHORTEST_FRAME);
        if due <= Instant::now() {
            self.due = None;
            open.window.request_redraw();
        } else {
            event_loop.set_control_flow(ControlFlow::WaitUntil(due));
        }
    }
}

struct Open {
    app: App,
    input: egui_winit::State,
    fonts: Fonts,
    rasterizer: Rasterizer,
    surface: Surface<Arc<Window>, Arc<Window>>,
    window: Arc<Window>,
    title: String,
    last_frame: Instant,
}

impl Open {
    fn new(event_loop: &ActiveEventLoop, context: &Context, start: Start) -> Fallible<Self> {
        let sprite = Picture::Sprite.read()?;
        let icon = Icon::from_rgba(sprite.as_bytes().to_vec(), sprite.width(), sprite.height())?;
        let screen = event_loop.primary_monitor().map(|screen| screen.size().to_logical::<f32>(screen.scale_factor()));
        let (keeper, warning) = Keeper::open();
        // The screen may be another than last time.
        let (wanted, share) = keeper.memory.size.map_or((FIRST_SIZE, [0.95, 0.88]), |size| (size.into(), [1.0; 2]));
        let room = screen.map_or(wanted, |screen| LogicalSize::new(screen.width * share[0], screen.height * share[1]));
        let size = LogicalSize::new(
            wanted.width.max(LEAST_SIZE.width).min(room.width),
            wanted.height.max(LEAST_SIZE.height).min(room.height),
        );
        let attributes = Window::default_attributes()
            .with_title("madfx")
            .with_window_icon(Some(icon))
            .with_inner_size(size)
            .with_maximized(keeper.memory.maximized)
            .with_min_inner_size(LEAST_SIZE);
        let window = Arc::new(event_loop.create_window(attributes)?);
        theme::apply(context);
        let scale = Some(window.scale_factor() as f32);
        Ok(Self {
            app: App::new(context, window.clone(), start, (keeper, warning)),
            input: egui_winit::State::new(context.clone(), ViewportId::ROOT, &window, scale, None, None),
            fonts: Fonts::default(),
            rasterizer: Rasterizer::new(),
            surface: Surface::new(&softbuffer::Context::new(window.clone())?, window.clone())?,
            window,
            title: String::new(),
            last_frame: Instant::now(),
        })
    }

    /// Takes from an event what egui would not pass on.
    fn take_note(&mut self, event: &WindowEvent) {
        match event {
            WindowEvent::Resized(size) if !self.window.is_maximized() && size.width > 0 => {
                self.app.memory().size = Some(size.to_logical::<u16>(self.window.scale_factor()).into());
            }
            // egui turns the keys for copying and pasting into events about text, or into none if there is no text.
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. } if event.state.is_pressed() => {
                let input = self.input.egui_input_mut();
                if let Some(key) = clipboard_key(event).filter(|_| input.modifiers.command) {
                    let modifiers = input.modifiers;
                    input.events.push(Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers });
                }
            }
            _ => {}
        }
    }

    fn draw(&mut self, context: &Context) -> Fallible<()> {
        self.last_frame = Instant::now();
        let mut input = self.input.take_egui_input(&self.window);
        input.predicted_dt = SHORTEST_FRAME.as_secs_f32();
        let size = self.window.inner_size();
        let mut backdrop = None;
        let output = context.run_ui(input, |ui| backdrop = self.app.update(ui));
        self.input.handle_platform_output(&self.window, output.platform_output);
        let title = self.app.title();
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }

        // A minimised window has no size, but the rasterizer must still hear of new textures.
        let [width, height] = [size.width, size.height].map(|side| NonZeroU32::new(side).unwrap_or(NonZeroU32::MIN));
        self.surface.resize(width, height)?;
        let (mut screen, width) = (self.surface.buffer_mut()?, width.get() as usize);
        screen.fill(backdrop::word(theme::CANVAS));
        if let Some(backdrop) = backdrop {
            backdrop.paint(&mut screen, width);
        }
        self.fonts.supply(context, &output.shapes);
        let shapes = context.tessellate(output.shapes, output.pixels_per_point);
        self.rasterizer.draw(&mut screen, width, &shapes, &output.textures_delta, output.pixels_per_point);
        Ok(screen.present()?)
    }
}
