//! The commands that need a pretrained model, with none at hand.

use crate::sandbox::Sandbox;

#[test]
fn a_command_that_needs_a_model_says_what_it_is_and_how_to_get_it() {
    let sandbox = Sandbox::new();
    for (command, name) in [
        ("find scene.wav --named thunder", "yamnet"),
        ("find scene.wav --without speech", "silero"),
        ("extract scene.wav --propose --out clips", "yamnet"),
    ] {
        let outcome = sandbox.run(command);
        assert!(outcome.code == 1 && outcome.out.is_empty() && outcome.err.contains(" MB from "), "{}", outcome.err);
        assert!(outcome.err.trim_end().ends_with(&format!("earmark models fetch {name}")), "{}", outcome.err);
    }
    assert!(!sandbox.path("clips").exists());
    assert_eq!(sandbox.run("find scene.wav --named rain --without speech").code, 2);
}

#[test]
fn a_wrong_file_is_refused_and_a_damaged_model_is_listed_and_removed() {
    let sandbox = Sandbox::new();
    let run = |arguments: &str| sandbox.run_with(arguments, |command| command.env("EARMARK_MODELS", "."));
    let states = || Vec::from_iter(run("models --format json").json().iter().map(|model| model["state"].clone()));
    let refused = run("models fetch --from scene.wav");
    assert!(refused.code == 1 && refused.err.contains("scene.wav: by its checksum it is neither"), "{}", refused.err);
    assert_eq!(states(), ["not fetched"; 2]);
    sandbox.write("yamnet.tflite", "half a model");
    assert_eq!(states(), ["damaged", "not fetched"]);
    assert!(run("similar scene.wav --span 2-2.5").err.contains("yamnet.tflite: it is not YAMNet"));
    assert_eq!([run("models remove").code, run("models remove whisper").code], [0, 2]);
    assert!(!sandbox.path("yamnet.tflite").exists() && sandbox.path("scene.wav").exists());
}

#[test]
fn a_search_from_one_segment_needs_no_model_and_gives_the_order_of_similar() {
    let sandbox = Sandbox::new();
    let twice = [crate::sandbox::scene(), crate::sandbox::scene()].concat();
    sandbox.write_wav("twice.wav", &twice);
    let loud = sandbox.run("segment twice.wav --format json").json()[0]["segments"][1].clone();
    sandbox.write("one.txt", format!("{}\t{}\n", loud["start"], loud["end"]));
    let ranked = |command: &str| {
        let segments =
            sandbox.run(&format!("{command} --format json")).json()[0]["segments"].as_array().unwrap().clone();
        Vec::from_iter(segments.iter().map(|segment| [segment["start"].clone(), segment["strength"].clone()]))
    };
    let similar = ranked(&format!("similar twice.wav --span {}-{}", loud["start"], loud["end"]));
    assert_eq!(similar.len(), 3);
    assert_eq!(ranked("find twice.wav --examples one.txt --threshold 0.05"), similar);
}
