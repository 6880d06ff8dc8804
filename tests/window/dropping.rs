//! Plays a file manager's part in the XDND protocol, which xdotool cannot.

use std::path::Path;

use x11rb::CURRENT_TIME;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{ClientMessageEvent, ConnectionExt, EventMask, PropMode};
use x11rb::protocol::xproto::{SELECTION_NOTIFY_EVENT, SelectionNotifyEvent};
use x11rb::wrapper::ConnectionExt as _;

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

        let request = wait_for("the window to ask what is dragged", || match connection.poll_for_event().unwrap()? {
            Event::SelectionRequest(request) => Some(request),
            _ => None,
        });
        let (requestor, property, time) = (request.requestor, request.property, request.time);
        let list = format!("file://{}\r\n", path.display()).replace(' ', "%20");
        connection.change_property8(PropMode::REPLACE, requestor, property, target, list.as_bytes()).unwrap();
        let response_type = SELECTION_NOTIFY_EVENT;
        let answer = SelectionNotifyEvent { response_type, sequence: 0, time, requestor, selection, target, property };
        connection.send_event(false, requestor, EventMask::NO_EVENT, answer).unwrap();
        send("XdndDrop", [0, CURRENT_TIME, 0, 0]);
    }
}
