-- BerlinMOD's 17 range queries, on the SEST file that the variable `fleet` names.
-- A table function's arguments are constants, so a table reaches one as a variable: a list of ids, or zones.

create macro as_zone(n, w, s, e, north) as json_object('type', 'Feature', 'id', n, 'properties', json('{}'), 'geometry',
    json_object('type', 'Polygon', 'coordinates', [[[w, s], [e, s], [e, north], [w, north], [w, s]]]));
create macro as_zones(boxes, count) as (
    select json_object('type', 'FeatureCollection', 'features', list(as_zone(n, xmin, ymin, xmax, ymax)))::varchar
    from query_table(boxes) where n < count);
create macro stays(zones) as table
    select zone::int as zone, licence, "from", until
    from sest_visits(getvariable('fleet'), zones := zones) join vehicles using (id);
set variable first_ids = (select list(id) from first_vehicles);
set variable second_ids = (select list(id) from second_vehicles);

-- 1. The models of the listed vehicles.
select licence, model from vehicles join licences using (licence);

-- 2. How many passenger cars there are.
select count(*) from vehicles where type = 'passenger';

-- 3. Where ten vehicles are at ten instants.
select licence, n, place.x, place.y
from (select licence, n, sest_position_at(snapshot, id, t) as place
      from first_vehicles, first_instants, sest_snapshot(getvariable('fleet')))
where place is not null;

-- 4. Who has passed each point.
set variable zones = as_zones('points', 100);
select zone::int, licence
from sest_interval(getvariable('fleet'), zones := getvariable('zones')) join vehicles using (id);

-- 5. How near the places of ten vehicles come to those of ten others, whenever they were there.
with places as (
    select licence, id, x, y
    from sest_reports(getvariable('fleet'), ids := getvariable('first_ids') || getvariable('second_ids'))
    join vehicles using (id))
select a.licence, b.licence, sqrt(min((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y)))
from (places semi join first_vehicles using (id)) a, (places semi join second_vehicles using (id)) b
group by all;

-- 6. The pairs of trucks that have been within 10 m.
set variable trucks = (select list(id) from vehicles where type = 'truck');
select distinct one.licence, other.licence
from sest_join(getvariable('fleet'), within := 10, ids := getvariable('trucks'))
join vehicles one on one.id = a join vehicles other on other.id = b;

-- 7. The passenger cars that reached each point first.
set variable zones = as_zones('points', 100);
select zone, licence from stays(getvariable('zones')) join vehicles using (licence)
where type = 'passenger' qualify "from" = min("from") over (partition by zone);

-- 8. How far ten vehicles travel in ten periods.
select licence, n, coalesce(sest_travelled(snapshot, id, t0, t1), 0)
from first_vehicles, first_periods, sest_snapshot(getvariable('fleet'));

-- 9. The farthest that any vehicle travels in each period.
select n, max(sest_travelled(snapshot, id, t0, t1))
from vehicles, periods, sest_snapshot(getvariable('fleet')) group by n;

-- 10. Whom ten vehicles meet within 3 m, when and where.
set variable everyone = (select list(id) from vehicles);
select * exclude (place), place.x, place.y from (
    select one.licence, other.licence, "from", until, sest_position_at(snapshot, a, "from") as place
    from sest_snapshot(getvariable('fleet')),
         sest_join(getvariable('fleet'), within := 3, ids := getvariable('first_ids'),
                   with_ids := getvariable('everyone'))
    join vehicles one on one.id = a join vehicles other on other.id = b);

-- 11. Who is at ten points at ten instants.
set variable zones = as_zones('points', 10);
select zone, n, licence from stays(getvariable('zones')) join first_instants on "from" <= t and t < until;

-- 12. Who meets at those.
set variable zones = as_zones('points', 10);
with there as (
    select zone, n, licence from stays(getvariable('zones')) join first_instants on "from" <= t and t < until)
select zone, n, a.licence, b.licence from there a join there b using (zone, n) where a.licence < b.licence;

-- 13. Who is in ten regions in ten periods.
set variable zones = as_zones('regions', 10);
select distinct zone, n, licence from stays(getvariable('zones')) join first_periods on "from" <= t1 and t0 < until;

-- 14. Who is in ten regions at ten instants.
set variable zones = as_zones('regions', 10);
select zone, n, licence from stays(getvariable('zones')) join first_instants on "from" <= t and t < until;

-- 15. Who passes ten points in ten periods.
set variable zones = as_zones('points', 10);
select distinct zone, n, licence from stays(getvariable('zones')) join first_periods on "from" <= t1 and t0 < until;

-- 16. The pairs from two lists that are both in a region in a period, and do not meet there and then.
set variable zones = as_zones('regions', 10);
with there as (
    select zone::int as zone, n, id, licence, greatest("from", t0) as t0, least(until - 1, t1) as t1
    from sest_visits(getvariable('fleet'), zones := getvariable('zones'),
                     ids := getvariable('first_ids') || getvariable('second_ids'))
    join first_periods on "from" <= t1 and t0 < until join vehicles using (id)),
pairs as (
    select zone, n, one.id as a, other.id as b, one.licence as a_licence, other.licence as b_licence,
           greatest(one.t0, other.t0) as t0, least(one.t1, other.t1) as t1
    from (there semi join first_vehicles using (id)) one
    join (there semi join second_vehicles using (id)) other using (zone, n))
select zone, n, a_licence, b_licence from pairs
except
select zone, n, a_licence, b_licence from pairs
join sest_join(getvariable('fleet'), within := 3, ids := getvariable('first_ids'),
               with_ids := getvariable('second_ids')) using (a, b)
where greatest("from", t0) <= least(until - 1, t1);

-- 17. The points that the most vehicles have passed.
set variable zones = as_zones('points', 100);
select zone::int, count(*) from sest_interval(getvariable('fleet'), zones := getvariable('zones'))
group by zone qualify count(*) = max(count(*)) over ();
