//! Validating a collection's settings, most of which depend on its method.

use super::access::{AccessMethod, Parameter, Shapes};
use super::registry::{shapes, with_method};
use crate::Result;
use crate::error::refuse;
use crate::model::{Method, Motion, Settings, ShapeKind, Space, Tuning};

pub fn check_settings(settings: &Settings) -> Result<()> {
    check_parameters(settings.method, settings.tuning)?;
    check_ranges(settings.tuning)?;
    check_shape(settings)?;
    if settings.max_gap == Some(0) {
        refuse!(max_gap());
    }
    if settings.max_gap.is_some_and(|gap| settings.hold > Some(gap)) {
        refuse!(hold());
    }
    if settings.crs.is_some() && settings.space != Space::Planar {
        refuse!(crs_on_the_globe());
    }
    if let Some(decimals @ 13..) = settings.decimals {
        refuse!(decimals(decimals));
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
        Some((name, ..)) => refuse!(no_parameter(method, name)),
        None => Ok(()),
    }
}

fn check_ranges(tuning: Tuning) -> Result<()> {
    let (ls, li) = tuning.density_limits();
    match tuning {
        Tuning { log_pages: Some(d @ (0 | 65_536..)), .. } => {
            refuse!(log_pages(d))
        }
        Tuning { level: Some(0), .. } => refuse!(level()),
        _ if ls < 1.0 || li > 1.0 || li == 0.0 => {
            refuse!(density_limits())
        }
        _ => Ok(()),
    }
}

fn check_shape(settings: &Settings) -> Result<()> {
    let Settings { space, clock, shape, motion, method, .. } = *settings;
    match (shapes(method), shape) {
        (Shapes::Roads, ShapeKind::OnRoad) if motion == Motion::Step => {
            refuse!(road_motion())
        }
        (Shapes::Roads, ShapeKind::OnRoad)
        | (Shapes::Points, ShapeKind::Point)
        | (Shapes::PointsAndRectangles, ShapeKind::Point | ShapeKind::Rectangle) => Ok(()),
        (Shapes::Roads, _) => refuse!(method_needs_roads(method)),
        (_, ShapeKind::OnRoad) => refuse!(road_method(Settings::on_roads(space, clock).method)),
        (Shapes::Points, ShapeKind::Rectangle) => {
            refuse!(method_needs_points(method))
        }
    }
}
