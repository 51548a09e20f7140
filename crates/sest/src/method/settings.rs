//! Validating a collection's settings, most of which depend on its method.

use super::access::{AccessMethod, Parameter, Shapes};
use super::registry::{shapes, with_method};
use crate::Result;
use crate::error::refuse;
use crate::model::{Method, Motion, Settings, ShapeKind, Tuning};

pub fn check_settings(settings: &Settings) -> Result<()> {
    check_parameters(settings.method, settings.tuning)?;
    check_ranges(settings.tuning)?;
    check_shape(settings)?;
    if settings.max_gap == Some(0) {
        refuse!("the max gap must be at least one tick");
    }
    if let Some(decimals @ 13..) = settings.decimals {
        refuse!("decimals must be 0 to 12, not {decimals}");
    }
    Ok(())
}

fn check_parameters(method: Method, tuning: Tuning) -> Result<()> {
    let taken = with_method!(method, M => M::PARAMETERS);
    let given = [
        ("d", tuning.log_pages.is_some(), Parameter::LogPages),
        ("level", tuning.level.is_some(), Parameter::Level),
        ("adjusted events", tuning.adjusted, Parameter::Adjusted),
        ("ls or li", tuning.density.is_some(), Parameter::DensityLimits),
    ];
    match given.iter().find(|(_, is_set, parameter)| *is_set && !taken.contains(parameter)) {
        Some((name, ..)) => refuse!("the method {method} has no {name}"),
        None => Ok(()),
    }
}

fn check_ranges(tuning: Tuning) -> Result<()> {
    let (ls, li) = tuning.density_limits();
    match tuning {
        Tuning { log_pages: Some(d @ (0 | 65_536..)), .. } => {
            refuse!("d must be 1 to 65535, not {d}")
        }
        Tuning { level: Some(0), .. } => refuse!("the level must be at least 1"),
        _ if ls < 1.0 || li > 1.0 || li == 0.0 => {
            refuse!("ls must be at least 1, and li above 0 and at most 1")
        }
        _ => Ok(()),
    }
}

fn check_shape(settings: &Settings) -> Result<()> {
    let Settings { space, clock, shape, motion, method, .. } = *settings;
    match (shapes(method), shape) {
        (Shapes::Roads, ShapeKind::OnRoad) if motion == Motion::Step => {
            refuse!("motion on roads is always linear")
        }
        (Shapes::Roads, ShapeKind::OnRoad)
        | (Shapes::Points, ShapeKind::Point)
        | (Shapes::PointsAndRectangles, ShapeKind::Point | ShapeKind::Rectangle) => Ok(()),
        (Shapes::Roads, _) => refuse!("the method {method} is for collections on roads"),
        (_, ShapeKind::OnRoad) => refuse!(
            "a collection on roads has the method {}",
            Settings::on_roads(space, clock).method
        ),
        (Shapes::Points, ShapeKind::Rectangle) => {
            refuse!("the method {method} takes points only, not rectangles")
        }
    }
}
