//! A desktop of one's own: Xvfb, madfx's window on it, xdotool for hands and the X protocol for eyes.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{AtomEnum, AutoRepeatMode, ChangeKeyboardControlAux, ConnectionExt};
use x11rb::protocol::xproto::{ImageFormat, MapState, WindowClass};
use x11rb::rust_connection::RustConnection;
use x11rb::{CURRENT_TIME, NONE};

/// Only a failure waits this long, so it can allow for a machine that is very busy.
const PATIENCE: Duration = Duration::from_secs(180);

pub type Rgb = [u8; 3];
pub type Point = [usize; 2];

/// A process that ends with its owner.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        // Unlike `Child::kill`, this lets Xvfb remove its socket.
        if let Ok(None) = self.0.try_wait() {
            let _ = Command::new("sh").arg("-c").arg(format!("kill {}", self.0.id())).status();
        }
        let _ = self.0.wait();
    }
}

pub struct Desktop {
    madfx: Process,
    pub connection: RustConnection,
    pub window: u32,
    pub size: Point,
    display: String,
    _server: Process,
}

/// A rectangle of the window's pixels.
#[derive(PartialEq)]
pub struct Screenshot {
    corner: Point,
    width: usize,
    pixels: Vec<Rgb>,
}

/// Polls until `probe` finds something.
pub fn wait_for<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}");
        thread::sleep(Duration::from_millis(50));
    }
}

/// The program, cut off from any real desktop.
pub fn madfx(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_madfx"));
    for name in ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET", "DBUS_SESSION_BUS_ADDRESS", "XDG_RUNTIME_DIR"] {
        command.env_remove(name);
    }
    command
        .current_dir(folder)
        .env("TMPDIR", folder)
        .env("HOME", folder)
        .env("XDG_CONFIG_HOME", folder.join(".config"))
        .env("WINIT_X11_SCALE_FACTOR", "1");
    command
}

impl Desktop {
    /// Runs `command` on a new screen, and waits until its window is drawn.
    pub fn open(command: &mut Command, [width, height]: Point) -> Self {
        let mut server = Command::new("Xvfb");
        server.args(["-displayfd", "1", "-nolisten", "tcp", "-screen", "0", &format!("{width}x{height}x24")]);
        let server = server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut server = Process(server.expect("the window's tests need Xvfb, from the package `xvfb`"));
        let mut number = String::new();
        BufReader::new(server.0.stdout.as_mut().unwrap()).read_line(&mut number).unwrap();
        let display = format!(":{}", number.trim());
        let (connection, _) = x11rb::connect(Some(&display)).expect("Xvfb did not start");
        // On a busy machine, xdotool may hold a key long enough to type it twice.
        let no_repeats = ChangeKeyboardControlAux::new().auto_repeat_mode(AutoRepeatMode::OFF);
        connection.change_keyboard_control(&no_repeats).unwrap().check().unwrap();

        let mut madfx = Process(command.env("DISPLAY", &display).spawn().unwrap());
        let window = wait_for("the window", || {
            assert_eq!(madfx.0.try_wait().unwrap(), None, "madfx ended");
            let windows = connection.query_tree(connection.setup().roots[0].root).ok()?.reply().ok()?.children;
            let state = |window| Some(connection.get_window_attributes(window).ok()?.reply().ok()?.map_state);
            windows.into_iter().find(|&window| state(window) == Some(MapState::VIEWABLE))
        });
        let geometry = connection.get_geometry(window).unwrap().reply().unwrap();
        let size = [geometry.width, geometry.height].map(usize::from);
        let desktop = Self { madfx, connection, window, size, display, _server: server };
        // With no window manager, nothing else gives it the keyboard, or moves the pointer off the picture.
        desktop.xdotool(&["windowfocus", &window.to_string()]);
        desktop.point_at([size[0] / 2, 2]);
        wait_for("the first frame", || (desktop.pixel([1, 1]) != [0; 3]).then_some(()));
        desktop
    }

    /// Closes the window as its user would, and waits until the program has ended.
    pub fn quit(mut self) {
        self.press("ctrl+q");
        assert!(wait_for("the program to end", || self.madfx.0.try_wait().unwrap()).success());
    }

    /// Whether a second passes in which none of madfx's threads runs, but the one that looks at its files.
    pub fn is_asleep(&self) -> bool {
        let context_switches = || -> Option<Vec<String>> {
            let of_thread = |thread: fs::DirEntry| {
                let status = fs::read_to_string(thread.path().join("status")).ok()?;
                if status.starts_with("Name:\tlooker") {
                    return Some(String::new());
                }
                status.contains("(sleeping)").then(|| status.lines().filter(|line| line.contains("ctxt_")).collect())
            };
            fs::read_dir(format!("/proc/{}/task", self.madfx.0.id())).unwrap().flatten().map(of_thread).collect()
        };
        context_switches().is_some_and(|before| {
            thread::sleep(Duration::from_secs(1));
            context_switches() == Some(before)
        })
    }

    pub fn xdotool(&self, arguments: &[&str]) {
        let status = Command::new("xdotool").args(arguments).env("DISPLAY", &self.display).status();
        assert!(status.expect("the window's tests need the package `xdotool`").success());
    }

    pub fn press(&self, keys: &str) {
        self.xdotool(&["key", keys]);
    }

    pub fn enter(&self, text: &str) {
        self.xdotool(&["type", text]);
        self.press("Return");
    }

    pub fn point_at(&self, [x, y]: Point) {
        self.xdotool(&["mousemove", "--window", &self.window.to_string(), &x.to_string(), &y.to_string()]);
    }

    pub fn click(&self, point: Point) {
        self.point_at(point);
        self.xdotool(&["click", "1"]);
    }

    /// Does something, and waits for a part of the window to change.
    pub fn change(&self, corner: Point, size: Point, act: impl FnOnce()) {
        let before = self.part(corner, size);
        act();
        wait_for("the window to answer", || (self.part(corner, size) != before).then_some(()));
    }

    /// Clicks a button, and then the item at `item` of the menu that it opens.
    pub fn choose(&self, button: Point, item: Point) {
        const MENU: Rgb = [0x27, 0x27, 0x2c];
        self.click(button);
        wait_for("the menu", || self.part([item[0], item[1] - 8], [40, 16]).find(MENU).nth(100));
        self.click(item);
    }

    pub fn answer_dialog(&self, keys: &str, name: &str) {
        // A dialog dims the rest of the window.
        self.change([1, 1], [1, 1], || self.press(keys));
        self.xdotool(&["type", name]);
        self.change([1, 1], [1, 1], || self.press("Return"));
    }

    pub fn title(&self) -> String {
        String::from_utf8(self.property(self.window, self.atom("_NET_WM_NAME"))).unwrap()
    }

    pub fn pixel(&self, point: Point) -> Rgb {
        self.part(point, [1, 1]).pixels[0]
    }

    pub fn screenshot(&self) -> Screenshot {
        self.part([0, 0], self.size)
    }

    pub fn part(&self, corner @ [x, y]: Point, [width, height]: Point) -> Screenshot {
        let image = self.connection.get_image(
            ImageFormat::Z_PIXMAP,
            self.window,
            x as i16,
            y as i16,
            width as u16,
            height as u16,
            !0,
        );
        let bytes = image.unwrap().reply().unwrap().data;
        let pixels = bytes.as_chunks().0.iter().map(|&[blue, green, red, _]| [red, green, blue]).collect();
        Screenshot { corner, width, pixels }
    }

    /// The text that another program would paste, if any.
    pub fn clipboard(&self) -> Option<String> {
        self.clipboard_as("UTF8_STRING").map(|bytes| String::from_utf8(bytes).unwrap())
    }

    pub fn clipboard_as(&self, format: &str) -> Option<Vec<u8>> {
        let (connection, clipboard) = (&self.connection, self.atom("CLIPBOARD"));
        let inbox = self.hidden_window();
        connection.convert_selection(inbox, clipboard, self.atom(format), clipboard, CURRENT_TIME).unwrap();
        connection.flush().unwrap();
        let property = wait_for("the clipboard's owner", || match connection.poll_for_event().unwrap()? {
            Event::SelectionNotify(answer) => Some(answer.property),
            _ => None,
        });
        (property != NONE).then(|| self.property(inbox, property))
    }

    /// A window that stands for another program.
    pub fn hidden_window(&self) -> u32 {
        let (window, root) = (self.connection.generate_id().unwrap(), self.connection.setup().roots[0].root);
        let class = WindowClass::INPUT_ONLY;
        self.connection.create_window(0, window, root, 0, 0, 1, 1, 0, class, 0, &Default::default()).unwrap();
        window
    }

    pub fn atom(&self, name: &str) -> u32 {
        self.connection.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom
    }

    fn property(&self, window: u32, name: u32) -> Vec<u8> {
        self.connection.get_property(false, window, name, AtomEnum::ANY, 0, 1 << 16).unwrap().reply().unwrap().value
    }

    /// A place on the first slider's filled part.
    pub fn slider(&self) -> Point {
        const ACCENT: Rgb = [0x3a, 0x6f, 0xd8];
        const SIDEBAR_WIDTH: usize = 300;
        const TOOLBAR_HEIGHT: usize = 50;
        wait_for("a slider", || {
            let corner = [self.size[0] - SIDEBAR_WIDTH, TOOLBAR_HEIGHT];
            let sidebar = self.part(corner, [SIDEBAR_WIDTH, self.size[1] - TOOLBAR_HEIGHT]);
            let [x, y] = sidebar.find(ACCENT).next()?;
            let is_lit_below = |dy| sidebar.find(ACCENT).any(|point| point == [x, y + dy]);
            // A lit button is taller than a slider's rail.
            (!is_lit_below(8)).then_some([x, y + 1])
        })
    }
}

impl Drop for Desktop {
    /// Keeps a picture of the window that a test has failed in.
    fn drop(&mut self) {
        if thread::panicking() && self.madfx.0.try_wait().is_ok_and(|end| end.is_none()) {
            let name = thread::current().name().unwrap_or_default().replace("::", "-");
            let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name + ".png");
            let ([width, height], pixels) = (self.size.map(|side| side as u32), self.screenshot().pixels);
            if image::save_buffer(&path, pixels.as_flattened(), width, height, image::ColorType::Rgb8).is_ok() {
                eprintln!("the window is in {}", path.display());
            }
        }
    }
}

impl Screenshot {
    /// Where in the window it has this colour, from the top.
    pub fn find(&self, color: Rgb) -> impl Iterator<Item = Point> {
        let point = |index| [self.corner[0] + index % self.width, self.corner[1] + index / self.width];
        self.pixels.iter().enumerate().filter(move |(_, pixel)| **pixel == color).map(move |(index, _)| point(index))
    }
}
