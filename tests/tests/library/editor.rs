//! The VST3's editor in a host's window.

use std::sync::{Mutex, MutexGuard, PoisonError};

use vst3::ComPtr;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use crate::parent::{PLATFORM, Parent};
use crate::plugin::Plugin;

#[derive(Clone, Copy)]
pub enum Mouse {
    Move,
    Press,
    Release,
}

struct Editor<'a> {
    view: ComPtr<IPlugView>,
    plugin: &'a Plugin,
    parent: &'a Parent,
}

/// There is one mouse, so the tests take turns.
fn take_turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Editor<'a> {
    /// Opens it in the room that it asks for, after a content scale if there is one.
    fn open(plugin: &'a Plugin, parent: &'a Parent, scale: Option<f32>) -> Self {
        let mut size = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
        // SAFETY: the calls of a host in their order, with a frame and a window that outlive the view.
        let view = unsafe {
            let view = plugin.cast::<IEditController>().createView(c"editor".as_ptr());
            let view = ComPtr::from_raw(view).unwrap();
            plugin.host.view.replace(Some(view.clone()));
            view.setFrame(plugin.host.as_com_ref().unwrap().as_ptr());
            let scalable = view.cast::<IPlugViewContentScaleSupport>().unwrap();
            scale.inspect(|&scale| assert_eq!(scalable.setContentScaleFactor(scale), kResultOk));
            view.getSize(&mut size);
            plugin.host.size.set([size.right, size.bottom]);
            assert_eq!(view.attached(parent.handle(), PLATFORM), kResultOk);
            view
        };
        plugin.host.settle();
        Self { view, plugin, parent }
    }

    fn mouse(&self, steps: &[(Mouse, [i32; 2])]) {
        for &(step, place) in steps {
            self.parent.mouse(step, place);
            self.plugin.host.settle();
        }
    }

    fn click(&self, place: [i32; 2]) {
        self.mouse(&[(Mouse::Move, place)]);
        self.parent.mouse(Mouse::Press, place);
        self.mouse(&[(Mouse::Release, place)]);
    }

    fn drag(&self, from: [i32; 2], to: [i32; 2]) {
        use Mouse::*;
        self.mouse(&[(Move, from), (Press, from), (Move, to), (Release, to)]);
    }

    #[track_caller]
    fn expect_size(&self, size: [i32; 2]) {
        let host = &self.plugin.host;
        let what = format!("the editor and its room are {size:?}");
        host.wait_until(&what, || [host.size.get(), self.parent.editor_size()] == [size; 2]);
    }
}

impl Drop for Editor<'_> {
    fn drop(&mut self) {
        // SAFETY: the view is attached.
        unsafe { self.view.removed() };
        self.plugin.host.view.take();
    }
}

#[test]
#[ignore = "needs a screen"]
fn the_corner_and_the_zoom_resize_the_hosts_window() {
    let (_turn, parent, plugin) = (take_turn(), Parent::new(), Plugin::new());
    let editor = Editor::open(&plugin, &parent, None);
    editor.drag([1093, 693], [1193, 743]);
    editor.expect_size([1200, 750]);
    editor.drag([1193, 743], [1093, 693]);
    editor.expect_size([1100, 700]);
    editor.click([1055, 24]);
    editor.click([1050, 103]);
    editor.expect_size([1650, 1050]);

    let mut tiny = ViewRect { left: 0, top: 0, right: 100, bottom: 100 };
    // SAFETY: the size can be written.
    unsafe { editor.view.checkSizeConstraint(&mut tiny) };
    assert_eq!([tiny.right, tiny.bottom], [1545, 990], "the least size grows with the zoom");
    drop(editor);
    assert!(plugin.host.watchers.borrow().is_empty());
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs a screen"]
fn a_controller_with_no_meaning_of_its_own_is_learned() {
    let (_turn, parent, plugin) = (take_turn(), Parent::new(), Plugin::new());
    let editor = Editor::open(&plugin, &parent, None);
    editor.mouse(&[(Mouse::Move, [720, 652])]);
    parent.right_click();
    plugin.host.settle();
    editor.click([755, 630]);
    let sound = plugin.play(&[0.0; 8192], &[(0, plugin.controller(21), 1.0)], &[]);
    assert!(sound.iter().any(|sample| sample.abs() > 0.01), "it switches Drone on");
}

#[test]
#[ignore = "needs a screen"]
fn a_scale_given_before_the_window_crops_nothing() {
    let (_turn, parent, plugin) = (take_turn(), Parent::new(), Plugin::new());
    for scale in [1.5, 1.5, 1.0] {
        let editor = Editor::open(&plugin, &parent, Some(scale));
        // Windows has its own say, and this screen is an ordinary one.
        let scale = if cfg!(windows) { 1.0 } else { scale };
        editor.expect_size([1100.0, 700.0].map(|points| (points * scale) as i32));
    }
}

#[cfg(windows)]
#[test]
#[ignore = "needs a screen"]
fn space_reaches_the_host_unless_a_value_is_being_typed() {
    let (_turn, parent, plugin) = (take_turn(), Parent::new(), Plugin::new());
    let editor = Editor::open(&plugin, &parent, None);
    for (place, passed_on) in [([160, 24], &b" R"[..]), ([55, 143], b"")] {
        editor.click(place);
        b" R".iter().for_each(|&key| parent.type_into_editor(key));
        plugin.host.settle();
        assert_eq!(parent.take_keys(), passed_on);
    }
}

#[cfg(windows)]
#[test]
#[ignore = "needs a screen"]
fn a_dropped_preset_is_loaded() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("é.toml");
    std::fs::write(&path, "version = 1\n[values]\ndrone = true\n").unwrap();
    let (_turn, parent, plugin) = (take_turn(), Parent::new(), Plugin::new());
    let editor = Editor::open(&plugin, &parent, None);
    editor.click([160, 24]);
    parent.drop_on_editor(&path);
    plugin.host.wait_until("it sounds", || {
        plugin.play(&[0.0; 512], &[], &[]).iter().any(|it| it.abs() > 0.01)
    });
}

#[cfg(windows)]
#[test]
#[ignore = "needs a screen"]
fn a_dialog_is_over_the_editor_and_outlives_the_plugin() {
    // A copy, which no other test keeps loaded.
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("unloaded.vst3");
    std::fs::copy(&crate::libraries()[1], &path).unwrap();
    let (_turn, parent, plugin) = (take_turn(), Parent::new(), Plugin::load(&path));
    let editor = Editor::open(&plugin, &parent, None);
    editor.click([985, 24]);
    editor.click([1000, 55]);
    let host = plugin.host.clone();
    host.wait_until("a dialog opens", || crate::parent::Dialog::find().is_some());
    let dialog = crate::parent::Dialog::find().unwrap();
    let owner = dialog.owner();
    drop(editor);
    drop(plugin);
    dialog.cancel();
    host.wait_until("the dialog closes", || crate::parent::Dialog::find().is_none());
    // Its thread now returns into the library.
    host.settle();
    assert_eq!(owner, parent.handle());
}
