//! What macOS asks of a program and winit does not pass on: to open files from the Finder, and to quit.
//!
//! winit must stay the application's delegate, so these come as Apple events and from the Quit item of the menu.

#![allow(unsafe_code)]

use std::path::PathBuf;
use std::sync::OnceLock;

use crossbeam_channel::{Receiver, Sender};
use objc2::rc::Retained;
use objc2::runtime::{AnyObject, NSObject};
use objc2::{MainThreadMarker, MainThreadOnly, define_class, msg_send, sel};
use objc2_app_kit::{NSApplication, NSApplicationWillFinishLaunchingNotification};
use objc2_foundation::{NSAppleEventDescriptor, NSAppleEventManager, NSNotification, NSNotificationCenter};

const CORE_EVENTS: u32 = u32::from_be_bytes(*b"aevt");
const OPEN_DOCUMENTS: u32 = u32::from_be_bytes(*b"odoc");
const QUIT: u32 = u32::from_be_bytes(*b"quit");
const DIRECT_OBJECT: u32 = u32::from_be_bytes(*b"----");

static FILES_TO_OPEN: OnceLock<Sender<Vec<PathBuf>>> = OnceLock::new();
static WINDOW: OnceLock<egui::Context> = OnceLock::new();

define_class!(
    // SAFETY: NSObject asks nothing of a subclass, and this one has no `Drop`.
    #[unsafe(super(NSObject))]
    #[thread_kind = MainThreadOnly]
    #[name = "EarmarkListener"]
    struct Listener;

    // SAFETY: Each method has the signature that its caller documents.
    impl Listener {
        /// AppKit installs its own handlers just before this, and delivers the files of a launch just after.
        #[unsafe(method(willFinishLaunching:))]
        fn will_finish_launching(&self, _: &NSNotification) {
            let manager = NSAppleEventManager::sharedAppleEventManager();
            for (event, method) in [(OPEN_DOCUMENTS, sel!(openDocuments:reply:)), (QUIT, sel!(quit:reply:))] {
                // SAFETY: Both methods are below, and the listener is never freed.
                let () = unsafe {
                    msg_send![&manager, setEventHandler: self, andSelector: method, forEventClass: CORE_EVENTS, andEventID: event]
                };
            }
        }

        #[unsafe(method(openDocuments:reply:))]
        fn open_documents(&self, event: &NSAppleEventDescriptor, _: Option<&NSAppleEventDescriptor>) {
            open(paths_in(event));
        }

        /// The Dock's Quit, and logging out.
        #[unsafe(method(quit:reply:))]
        fn quit_on_event(&self, _: &NSAppleEventDescriptor, _: Option<&NSAppleEventDescriptor>) {
            ask_window_to_close();
        }

        #[unsafe(method(quit:))]
        fn quit_from_menu(&self, _: Option<&AnyObject>) {
            ask_window_to_close();
        }
    }
);

/// AppKit does not retain its observers and targets, so each is left for the rest of the run.
fn lasting_listener(main_thread: MainThreadMarker) -> &'static Listener {
    // SAFETY: This is NSObject's own initialiser, and the pointer keeps its reference for ever.
    unsafe {
        let listener: Retained<Listener> = msg_send![Listener::alloc(main_thread), init];
        &*Retained::into_raw(listener)
    }
}

/// Gives the files that the Finder opens, from the launch on. Call it before the event loop starts.
pub fn listen_to_the_finder() -> Receiver<Vec<PathBuf>> {
    let (sender, files) = crossbeam_channel::bounded(16);
    if let (Some(main_thread), Ok(())) = (MainThreadMarker::new(), FILES_TO_OPEN.set(sender)) {
        // SAFETY: The listener has this method, and is never freed.
        unsafe {
            NSNotificationCenter::defaultCenter().addObserver_selector_name_object(
                lasting_listener(main_thread),
                sel!(willFinishLaunching:),
                Some(NSApplicationWillFinishLaunchingNotification),
                None,
            );
        }
    }
    files
}

/// Makes Cmd+Q close the window, which saves first and can ask. Left alone, it ends the program at once.
pub fn quit_by_closing_the_window(ctx: &egui::Context) {
    let (Some(main_thread), Ok(())) = (MainThreadMarker::new(), WINDOW.set(ctx.clone())) else { return };
    let menus = NSApplication::sharedApplication(main_thread).mainMenu().map(|bar| bar.itemArray().to_vec());
    let items =
        menus.into_iter().flatten().filter_map(|menu| menu.submenu()).flat_map(|menu| menu.itemArray().to_vec());
    for item in items.filter(|item| item.action() == Some(sel!(terminate:))) {
        // SAFETY: The listener has this method, and is never freed.
        unsafe {
            item.setTarget(Some(lasting_listener(main_thread)));
            item.setAction(Some(sel!(quit:)));
        }
    }
}

fn paths_in(event: &NSAppleEventDescriptor) -> Vec<PathBuf> {
    // SAFETY: The method takes a four-character code, and gives a descriptor or nil.
    let list: Option<Retained<NSAppleEventDescriptor>> =
        unsafe { msg_send![event, paramDescriptorForKeyword: DIRECT_OBJECT] };
    let Some(list) = list else { return Vec::new() };
    // One file may come on its own, and not in a list.
    let files = match list.numberOfItems() {
        0 => vec![list],
        count => (1..=count).filter_map(|index| list.descriptorAtIndex(index)).collect(),
    };
    files.iter().filter_map(|file| Some(file.fileURLValue()?.path()?.to_string().into())).collect()
}

fn open(paths: Vec<PathBuf>) {
    if let Some(sender) = FILES_TO_OPEN.get().filter(|_| !paths.is_empty()) {
        // With so many requests waiting, this one would be replaced as soon as it was open.
        let _ = sender.try_send(paths);
    }
    if let Some(ctx) = WINDOW.get() {
        ctx.request_repaint();
    }
}

fn ask_window_to_close() {
    if let Some(ctx) = WINDOW.get() {
        ctx.send_viewport_cmd(egui::ViewportCommand::Minimized(false));
        ctx.send_viewport_cmd(egui::ViewportCommand::Close);
        ctx.request_repaint();
    }
}
