//! Words and labels for the classes of AudioSet.
//!
//! A class is given by its first name, before any comma. `A..B` stands for all from A to B in the model's list, in which
//! each class is followed by its narrower ones.

use super::{Label, Term, Vocabulary};

/// Words that take in several classes. They come before a class's own name.
const FAMILIES: &[(&str, &[&str])] = &[
    ("aircraft", &[AIRCRAFT]),
    ("plane", &[AIRCRAFT]),
    ("aeroplane", &[AIRCRAFT]),
    ("traffic", &["Vehicle", "Motor vehicle (road)..Traffic noise"]),
    ("wind on the microphone", &["Wind noise (microphone)"]),
    ("rain", &["Rain..Rain on surface"]),
    ("birds", &["Fowl..Honk", "Bird..Bird flight"]),
    ("music", &["Singing..Rapping", "Music..Harp", "Harmonica..Scary music"]),
    ("thunder", &["Thunderstorm..Thunder"]),
    ("bells", &["Cowbell", "Bell..Change ringing (campanology)"]),
    ("insects", &["Insect..Bee"]),
    ("water", &["Water..Gurgling", "Liquid..Gush"]),
];
const AIRCRAFT: &str = "Aircraft..Fixed-wing aircraft";
/// The classes that come from afar.
const APPROACHING: &str = "Vehicle..Fixed-wing aircraft";

const BLURRED: &[&str] = &["Wild animals", "Bird..Chirp"];

const USUAL: f32 = 0.3;
/// For what the model also says of much else.
const WARY: f32 = 0.6;

/// Each label with its classes, its lowest score and its broader label.
///
/// No wild animal is named beyond its broad kind, since the model takes a bison for a lion and a frog for a turkey.
const LABELS: &[(&str, &[&str], f32, &str)] = &[
    ("Speech", &["Speech..Narration", "Whispering"], WARY, ""),
    ("Shouting", &["Shout..Screaming"], USUAL, ""),
    ("Laughter", &["Laughter..Chuckle"], 0.2, ""),
    ("Crying", &["Crying..Baby cry"], 0.2, ""),
    ("Singing", &["Singing..Humming"], USUAL, "Music"),
    ("Breathing", &["Breathing..Pant"], USUAL, ""),
    ("Cough", &["Cough..Throat clearing"], USUAL, "Cough or sneeze"),
    ("Sneeze", &["Sneeze"], USUAL, "Cough or sneeze"),
    ("Cough or sneeze", &[], 0.15, ""),
    ("Footsteps", &["Run..Walk"], USUAL, ""),
    ("Applause", &["Clapping", "Cheering..Applause"], USUAL, ""),
    ("Crowd", &["Chatter..Children playing"], USUAL, ""),
    ("Dog", &["Dog..Bow-wow"], 0.4, "Animal"),
    ("Cat", &["Cat..Meow"], WARY, "Animal"),
    ("Horse", &["Horse..Neigh"], WARY, "Animal"),
    ("Cattle", &["Cattle..Moo"], 0.4, "Animal"),
    ("Bleating", &["Goat..Sheep"], WARY, "Animal"),
    ("Rooster or hen", &["Chicken..Crowing"], 0.4, "Animal"),
    ("Bird", &["Bird..Bird flight"], 0.4, "Animal"),
    ("Insect", &["Insect..Bee"], WARY, "Animal"),
    ("Frog", &["Frog..Croak"], WARY, "Animal"),
    ("Animal", &["Animal", "Wild animals"], WARY, ""),
    ("Music", &["Music"], WARY, ""),
    ("Church bell", &["Church bell", "Change ringing (campanology)"], USUAL, "Bell"),
    ("Chime", &["Jingle bell..Wind chime"], USUAL, "Bell"),
    ("Bell", &["Bell", "Cowbell"], USUAL, ""),
    ("Wind", &["Wind..Wind noise (microphone)"], USUAL, ""),
    ("Thunder", &["Thunderstorm..Thunder"], USUAL, ""),
    ("Rain", &["Rain..Rain on surface"], USUAL, "Water"),
    ("Stream", &["Stream..Waterfall"], USUAL, "Water"),
    ("Waves", &["Ocean..Waves"], USUAL, "Water"),
    ("Water", &["Water", "Gurgling", "Liquid..Slosh", "Drip..Gush"], 0.4, ""),
    ("Fire", &["Fire..Crackle"], 0.4, ""),
    ("Boat", &["Boat..Ship"], WARY, "Vehicle"),
    (
        "Traffic",
        &["Motor vehicle (road)..Car", "Car passing by..Truck", "Bus", "Motorcycle..Traffic noise"],
        0.4,
        "Vehicle",
    ),
    ("Train", &["Rail transport..Subway"], 0.4, "Vehicle"),
    ("Aircraft", &[AIRCRAFT], USUAL, "Vehicle"),
    ("Vehicle", &["Vehicle"], 0.5, ""),
    ("Horn", &["Vehicle horn..Toot", "Air horn", "Foghorn"], 0.4, ""),
    ("Siren", &["Emergency vehicle..Fire engine", "Siren..Civil defense siren"], WARY, ""),
    ("Engine", &["Engine..Accelerating"], 0.4, ""),
    ("Door", &["Sliding door..Slam", "Cupboard open or close..Drawer open or close"], USUAL, "Door or knock"),
    ("Knock", &["Knock..Tap"], USUAL, "Door or knock"),
    ("Door or knock", &["Door"], 0.2, ""),
    ("Clinking", &["Dishes..Cutlery", "Keys jangling..Coin (dropping)", "Glass..Chink"], 0.4, ""),
    ("Typing", &["Typing..Computer keyboard"], 0.4, ""),
    ("Paper", &["Shuffling cards", "Crumpling..Tearing"], USUAL, ""),
    ("Telephone", &["Telephone..Busy signal"], USUAL, "Alarm"),
    ("Alarm", &["Alarm", "Alarm clock", "Buzzer..Fire alarm"], WARY, ""),
    ("Beep", &["Beep"], WARY, ""),
    ("Clock", &["Clock..Tick-tock"], WARY, ""),
    ("Tools", &["Tools..Drill"], 0.4, ""),
    ("Bang", &["Explosion..Firecracker", "Bang"], 0.5, ""),
    ("Thump", &["Thump..Thunk"], 0.4, ""),
];

/// `names` are the model's classes in order. A word or a label whose classes it lacks is left out.
pub fn vocabulary(names: Vec<String>) -> Vocabulary {
    let index = |wanted: &str| names.iter().position(|name| name.split(", ").next() == Some(wanted));
    let range = |text: &str| {
        let (first, last) = text.split_once("..").unwrap_or((text, text));
        Some(index(first)?..index(last)? + 1)
    };
    let classes = |ranges: &[&str]| -> Option<Vec<usize>> {
        Some(ranges.iter().map(|text| range(text)).collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
    };
    let mut terms =
        Vec::from_iter(FAMILIES.iter().filter_map(|(word, ranges)| Some(Term::new(word, classes(ranges)?))));
    let family_count = terms.len();
    for (class, name) in names.iter().enumerate() {
        for word in words_in(name) {
            let term = Term::new(word, vec![class]);
            let is_same = |other: &Term| other.word.trim_end_matches('s') == term.word.trim_end_matches('s');
            match terms.iter().position(is_same) {
                Some(known) if known < family_count => {}
                Some(known) => terms[known].classes.push(class),
                None => terms.push(term),
            }
        }
    }
    let approaching = range(APPROACHING).unwrap_or_default();
    for term in terms.iter_mut().filter(|term| term.classes.iter().all(|class| approaching.contains(class))) {
        term.approaches = true;
        term.longest_pause_secs = 5.0;
    }
    let label = |&(name, ranges, min_score, broader): &(_, &[&str], _, &'static str)| {
        Some(Label {
            name,
            classes: classes(ranges)?,
            min_score,
            broader: Some(broader).filter(|name| !name.is_empty()),
        })
    };
    Vocabulary {
        class_count: names.len(),
        terms,
        labels: LABELS.iter().filter_map(label).collect(),
        blurred_classes: classes(BLURRED).unwrap_or_default(),
    }
}

/// The names between the commas of a class's name, without what is in brackets.
fn words_in(name: &str) -> impl Iterator<Item = &str> {
    let words = name.split(" (").next().unwrap_or(name).split(", ");
    words
        .map(|word| word.trim_start_matches("and "))
        .filter(|word| !["etc.", "inside", "outside"].contains(&&*word.to_lowercase()))
}
