//! The parameters of the access methods.

/// The parameters of a [`Method`](crate::Method), named as in the publications. None changes an
/// answer.
///
/// ```
/// use sest::{Clock, Method, Settings, Space, Tuning};
///
/// let settings = Settings::new(Space::Planar, Clock::Ticks)
///     .with_method(Method::SestLOnline)
///     .with_tuning(Tuning::new().with_log_pages(8).with_density_limits(1.6, 1.0));
/// assert_eq!(settings.tuning.log_pages, Some(8));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tuning {
    /// `d`: how many pages of log there are to each snapshot. More make the file smaller and
    /// queries more expensive. By default [`Method::SestL`](crate::Method::SestL) has one, which
    /// holds the snapshot too, and the others four for each page of the snapshot.
    pub log_pages: Option<u32>,
    /// The level of the snapshot's R-tree whose nodes each get a log under
    /// [`Method::SestIndex`](crate::Method::SestIndex); 1 is the leaves. By default there is one
    /// log, at the root.
    pub level: Option<u8>,
    /// Whether the move-out events of [`Method::SestLOnline`](crate::Method::SestLOnline) leave out
    /// the shape.
    pub adjusted: bool,
    /// `ls` and `li`, in thousandths.
    pub(crate) density: Option<[u32; 2]>,
}

impl Tuning {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets `d`, from 1 to 65,535.
    #[must_use]
    pub fn with_log_pages(self, pages: u32) -> Self {
        Self { log_pages: Some(pages), ..self }
    }

    /// Sets the level, from 1 on.
    #[must_use]
    pub fn with_level(self, level: u8) -> Self {
        Self { level: Some(level), ..self }
    }

    /// Sets whether move-out events leave out the shape.
    #[must_use]
    pub fn with_adjusted(self, adjusted: bool) -> Self {
        Self { adjusted, ..self }
    }

    /// Sets `ls` and `li`, to three decimals. [`Method::SestLOnline`](crate::Method::SestLOnline)
    /// takes a global snapshot when its regions have grown to `ls` times their density, if new ones
    /// would have less than `li` times that. `ls` is at least 1 and `li` at most 1; an infinite
    /// `ls` means never.
    #[must_use]
    pub fn with_density_limits(self, ls: f64, li: f64) -> Self {
        Self { density: Some([ls, li].map(|limit| (limit * 1000.0).round() as u32)), ..self }
    }

    /// `ls` and `li`: by default 1.3 and 1.
    pub fn density_limits(&self) -> (f64, f64) {
        let [ls, li] = self.density.unwrap_or([1300, 1000]);
        (
            if ls == u32::MAX { f64::INFINITY } else { f64::from(ls) / 1000.0 },
            f64::from(li) / 1000.0,
        )
    }
}

/// The parameters that are set, as in `d=4 adjusted`; or `default`.
impl std::fmt::Display for Tuning {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (ls, li) = self.density_limits();
        let words = [
            self.log_pages.map(|d| format!("d={d}")),
            self.level.map(|level| format!("level={level}")),
            self.density.map(|_| format!("ls={ls} li={li}")),
            self.adjusted.then(|| "adjusted".into()),
        ];
        let words: Vec<_> = words.into_iter().flatten().collect();
        f.pad(&if words.is_empty() { "default".into() } else { words.join(" ") })
    }
}
