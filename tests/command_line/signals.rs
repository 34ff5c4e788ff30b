//! What is left when a signal ends an export.

use crate::sandbox::Sandbox;

/// Starts an export of clips that each take long to write, and sends `signal` while one is unfinished.
fn interrupted(launcher: &str, signal: &str) -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    sandbox.write("all.txt", "0\t12\n".repeat(3));
    let script = format!(
        "{launcher} earmark extract scene.wav --labels all.txt --rate 192000 --out out >log 2>&1 &
        until compgen -G 'out/.earmark-*' >/dev/null || ! kill -0 $! 2>/dev/null; do :; done
        kill -{signal} $!; wait $!; echo $?"
    );
    let status = sandbox.run_script(&script).out.trim().to_owned();
    (sandbox, status)
}

#[test]
fn no_signal_leaves_a_cut_off_clip_under_its_name() {
    // Rust's own test runner may have been started with SIGHUP ignored.
    let launcher = if cfg!(target_os = "linux") { "env --default-signal=HUP" } else { "" };
    for (signal, expected) in [("TERM", "143"), ("HUP", "129"), ("KILL", "137")] {
        let (sandbox, status) = interrupted(launcher, signal);
        assert_eq!(status, expected);
        for name in sandbox.names_in("out") {
            let is_whole = |clip: hound::WavReader<_>| clip.into_samples::<i32>().flatten().count() == 2 * 12 * 192_000;
            assert!(
                !name.ends_with(".wav") || is_whole(hound::WavReader::open(sandbox.path("out").join(&name)).unwrap())
            );
            assert!(!name.starts_with('.') || signal == "KILL" || !cfg!(target_os = "linux"), "{signal} left {name}");
        }
    }
}

#[test]
fn under_nohup_a_hangup_changes_nothing() {
    let (sandbox, status) = interrupted("nohup", "HUP");
    assert_eq!((status.as_str(), sandbox.names_in("out").len()), ("0", 7));
}
