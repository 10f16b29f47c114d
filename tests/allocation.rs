//! A step allocates nothing. This has a program of its own, since it counts for the whole process.

use std::alloc::System;
use std::ops::ControlFlow;

use groundshock::{Loader, RunOptions, Step};
use stats_alloc::{INSTRUMENTED_SYSTEM, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

#[test]
fn a_step_allocates_nothing() {
    let large = ["mesh.around=128", "mesh.rings=44", "stages.shot.duration=1.2 ms"];
    let open_tank = [
        "format=2",
        "materials.clay.pore_fluid={ air = 0.02, water = 0.7 }",
        "materials.clay.rate_stiffening={ factor = 2, time = 0.01 }",
        "supports=[{ on = 'bottom', type = 'absorbing' }, { on = ['left', 'right'], type = 'free-field' }]",
        "tank_walls={ regions = 'soil', spacing = 0.1, friction = 0.1 }",
        "stages.shot.duration=6 ms",
    ];
    for (name, settings, threads) in [
        ("flexible-pipe", &["stages.shot.duration=6 ms"][..], 1),
        ("slipping-pipe", &["stages.shot.duration=6 ms", "solver.tangent=each-step"], 1),
        ("flexible-pipe", &open_tank, 1),
        ("flexible-pipe", &large, 2),
    ] {
        let loader =
            settings.iter().fold(Loader::default().set("output.frames=0"), |loader, setting| loader.set(*setting));
        let (model, folder) =
            (loader.load(format!("tests/data/tanks/{name}.toml")).unwrap(), tempfile::tempdir().unwrap());
        let mut options = RunOptions::default();
        (options.output, options.threads) = (Some(folder.path().to_owned()), Some(threads));
        let mut counts = Vec::with_capacity(1000);
        let mut observer = |_: &Step| {
            counts.push(ALLOCATOR.stats().allocations + ALLOCATOR.stats().reallocations);
            ControlFlow::Continue(())
        };
        model.run(&options, &mut observer).unwrap();
        // The first step forms the first matrix, and the threads settle in.
        assert_eq!(counts[2], counts[counts.len() - 1], "{name} with {settings:?}");
    }
}
