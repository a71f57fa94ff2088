//! Compiles C into a shared library of the system under test.

use crate::harness::{Folder, Outcome};

impl Folder {
    /// Runs the C compiler here, with the words of `line`, to make a shared library.
    #[track_caller]
    pub fn compile(&self, line: &str) {
        let line = format!("-shared -fPIC {line}");
        let outcome = match cfg!(windows) {
            true if std::env::var_os("WINELOADER").is_some() => self.cross_compile(&line),
            true => Outcome::of(self.program("gcc").args(line.split_whitespace()), ""),
            false => Outcome::of(self.program("cc").args(line.split_whitespace()), ""),
        };
        outcome.succeeds();
    }

    /// Wine starts a program of the host but cannot wait for it, so that program leaves its status in a file.
    fn cross_compile(&self, line: &str) -> Outcome {
        let script = format!(
            "x86_64-w64-mingw32-gcc {line} >cc.log 2>&1; echo $? >cc.ending; mv cc.ending cc.status"
        );
        let status = self.path("cc.status");
        _ = std::fs::remove_file(&status);
        drop(self.program(r"Z:\bin\sh").args(["-c", &script]).spawn().unwrap());
        for _ in 0..3000 {
            if let Ok(status) = std::fs::read_to_string(&status) {
                let (status, errors) = (status.trim().parse().ok(), self.read("cc.log"));
                return Outcome { status, output: String::new(), errors };
            }
            std::thread::sleep(std::time::Duration::from_millis(100));
        }
        panic!("the compiler has not ended");
    }
}
