// Cuts a clip of each longer call in a folder: cargo run --release --example clips -- card/ clips/

use earmark_core::{ClipFormat, ClipOptions, Input, Progress, Settings, Verdict};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, folder, out] = &Vec::from_iter(std::env::args_os())[..] else {
        return Err("give a folder of recordings, and a folder for the clips".into());
    };
    let progress = Progress::silent();
    let settings = Settings { kernel_secs: Some(0.5), ..Settings::from_preset("auto")? };
    let mut found = Input::open([folder], &progress)?.segment(&settings, &progress)?;
    found.judge(|segment| Some(if segment.span.length_secs() >= 1.0 { Verdict::Kept } else { Verdict::Rejected }));

    let options = ClipOptions { format: ClipFormat::Flac, fade_secs: Some(0.02), ..ClipOptions::default() };
    let page = found.export_clips(out, &options, &progress)?;
    found.problems().for_each(|problem| eprintln!("{problem}"));
    println!("{} plays the clips", page.display());
    Ok(())
}
