//! Plays another program's part in dropping and pasting, which xdotool cannot.

use std::path::Path;

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{ClientMessageEvent, ConnectionExt, EventMask, PropMode};
use x11rb::protocol::xproto::{SELECTION_NOTIFY_EVENT, SelectionNotifyEvent, SelectionRequestEvent};
use x11rb::wrapper::ConnectionExt as _;
use x11rb::{CURRENT_TIME, NONE};

use crate::desktop::{Desktop, wait_for};

const VERSION: u32 = 5;

impl Desktop {
    pub fn drop_file(&self, path: &Path) {
        let (connection, source) = (&self.connection, self.hidden_window());
        let (selection, target) = (self.atom("XdndSelection"), self.atom("text/uri-list"));
        let send = |name, [a, b, c, d]: [u32; 4]| {
            let message = ClientMessageEvent::new(32, self.window, self.atom(name), [source, a, b, c, d]);
            connection.send_event(false, self.window, EventMask::NO_EVENT, message).unwrap();
            connection.flush().unwrap();
        };
        connection.set_selection_owner(source, selection, CURRENT_TIME).unwrap();
        send("XdndEnter", [VERSION << 24, target, 0, 0]);
        send("XdndPosition", [0, 0, CURRENT_TIME, self.atom("XdndActionCopy")]);

        self.hand_over(target, format!("file://{}\r\n", path.display()).replace(' ', "%20").as_bytes());
        send("XdndDrop", [0, CURRENT_TIME, 0, 0]);
    }

    pub fn clipboard_owner(&self) -> u32 {
        self.connection.get_selection_owner(self.atom("CLIPBOARD")).unwrap().reply().unwrap().owner
    }

    pub fn paste_png(&self, bytes: &[u8]) {
        let owning = self.connection.set_selection_owner(self.hidden_window(), self.atom("CLIPBOARD"), CURRENT_TIME);
        owning.unwrap().check().unwrap();
        self.press("ctrl+v");
        self.hand_over(self.atom("image/png"), bytes);
    }

    /// Answers the window's requests for a selection, until it asks for this format.
    fn hand_over(&self, format: u32, bytes: &[u8]) {
        let connection = &self.connection;
        wait_for("the window to ask for what is offered", || {
            let Event::SelectionRequest(request) = connection.poll_for_event().unwrap()? else { return None };
            let SelectionRequestEvent { requestor, time, selection, target, .. } = request;
            let property = if target == format { request.property } else { NONE };
            if property != NONE {
                connection.change_property8(PropMode::REPLACE, requestor, property, target, bytes).unwrap();
            }
            let response_type = SELECTION_NOTIFY_EVENT;
            let answer =
                SelectionNotifyEvent { response_type, sequence: 0, time, requestor, selection, target, property };
            connection.send_event(false, requestor, EventMask::NO_EVENT, answer).unwrap().check().unwrap();
            (property != NONE).then_some(())
        });
    }
}
