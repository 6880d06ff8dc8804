//! Effects that ask for the mouse.

use crate::studio::{Studio, reshade};

#[test]
fn an_effect_follows_the_mouse_and_keeps_the_place_of_a_click() {
    let studio = Studio::new();
    let sources =
        "uniform float2 at < source = \"mousepoint\"; >; uniform bool held < source = \"mousebutton\"; keycode = 0; >;";
    studio.write("Follow.fx", &reshade("Follow", sources, "float4(at / 255, held ? 1 : 0.8, 1)", ""));
    let desktop = studio.open(&["preview", "Follow.fx", "in.png"]);
    let [left, top] = desktop.see([0, 0, 204]);
    let zoom = desktop.screenshot().find([0, 0, 204]).filter(|point| point[1] == top).count() / 16;
    let pixel = |x, y| [left + x * zoom + 2, top + y * zoom + 2];

    desktop.point_at(pixel(3, 12));
    desktop.see([3, 12, 204]);
    desktop.xdotool(&["mousedown", "1"]);
    desktop.see([3, 12, 255]);
    desktop.xdotool(&["mouseup", "1"]);
    desktop.point_at(pixel(15, 1));
    desktop.see([15, 1, 204]);
    desktop.point_at([desktop.size[0] / 2, 2]);
    desktop.see([3, 12, 204]);

    let exported = studio.save(&desktop, "ctrl+e", "out.png");
    assert_eq!(madfx::Image::decode(&exported).unwrap().pixels()[0], [3, 12, 204, 255]);
    assert_eq!(studio.run_copied_command(&desktop), exported);
}
