//! Undo and redo.

use crate::GAIN;
use crate::studio::{LEFT, Studio, scaled};

#[test]
fn a_drag_is_one_step_however_many_pictures_it_draws() {
    let studio = Studio::new();
    let desktop = studio.open(&GAIN);
    desktop.see(scaled(LEFT, 0.5));
    let [x, y] = desktop.slider();
    desktop.point_at([x + 5, y]);
    desktop.xdotool(&["mousedown", "1"]);
    for (x, gain) in [(x - 40, 0.25), (desktop.size[0] - 2, 1.25)] {
        desktop.point_at([x, y]);
        desktop.see(scaled(LEFT, gain));
    }
    desktop.xdotool(&["mouseup", "1"]);

    desktop.press("ctrl+z");
    desktop.see(scaled(LEFT, 0.5));
    desktop.press("ctrl+y");
    desktop.see(scaled(LEFT, 1.25));
}

#[test]
fn changes_of_the_stack_are_undone_in_turn_until_a_new_one_ends_the_redoing() {
    let studio = Studio::new();
    let desktop =
        studio.open(&[&GAIN[..], &["--set", "gain=0.4", "--then", "invert", "--then", "my fx/Swap.fx"]].concat());
    let steps =
        [("ctrl+Next", [102, 62, 22]), ("o", [255, 155, 55]), ("Next", [255, 155, 55]), ("Delete", [55, 155, 255])];
    desktop.see([255, 215, 175]);
    for (keys, color) in steps {
        desktop.press(keys);
        desktop.see(color);
    }
    for color in [[255, 155, 55], [102, 62, 22], [255, 215, 175]] {
        desktop.press("ctrl+z");
        desktop.see(color);
    }
    desktop.press("ctrl+shift+z");
    desktop.see([102, 62, 22]);

    desktop.press("Delete");
    desktop.see([255, 155, 55]);
    // There is nothing to redo, so this undoes the removal.
    desktop.xdotool(&["key", "ctrl+y", "ctrl+y"]);
    desktop.press("ctrl+z");
    desktop.see([102, 62, 22]);
}
