//! What `groundshock render` refuses before it starts ParaView. `tests/interop` has it draw.

use crate::shell::*;

#[test]
fn mistakes_are_named_with_their_cure() {
    let shell = Shell::new();
    shell.call(&["render", "out"]).expect(2, &["no frames in out", "output.frames"]);
    shell.run(&[]).expect(0, &[]);
    for (arguments, words) in [
        (&["--output", "shock.gif"][..], ".png, .ogv or .avi"),
        (&["--output", "shock.ogv", "--times", "1 ms"], "takes no --times"),
        (&["--times", "2 kPa"], "--times"),
        (&["--top", "2 mm"], "a positive value of pressure"),
        (&["--warp", "inf"], "a number from 0 up"),
        (&["--pvpython", "nowhere/pvpython"], "install ParaView"),
    ] {
        shell.call(&[&["render", "out"], arguments].concat()).expect(2, &[words]);
    }
}
