-- The same queries in plain DuckDB. Each report has a leg to the next, with a box, in a table sorted by time.

create table legs as
select *, least(x, x + dx) as west, least(y, y + dy) as south, greatest(x, x + dx) as east, greatest(y, y + dy) as north,
       sqrt(dx * dx + dy * dy) as length, start // 10 as slot, floor(x / 1000)::int as col, floor(y / 1000)::int as line
from (select id::int as vehicle, time as start, coalesce(lead(time) over track, time + 1) as stop, x, y,
             coalesce(lead(x) over track - x, 0) as dx, coalesce(lead(y) over track - y, 0) as dy
      from reports window track as (partition by id order by time))
order by start;
create view fleet as select id::int as vehicle, * from vehicles;
create macro along(origin, change, start, stop, t) as origin + change * (t - start) / (stop - start);

-- Where each vehicle is at the first instants.
create macro at_instants() as table
    select vehicle, n, along(x, dx, start, stop, t) as x, along(y, dy, start, stop, t) as y
    from legs join first_instants on start <= t and t < stop;
create macro in_boxes_at_instants(boxes) as table
    select box.n as zone, place.n, licence
    from at_instants() place join query_table(boxes) box on x between xmin and xmax and y between ymin and ymax
    join fleet using (vehicle) where box.n < 10;

-- Each tick at which a vehicle is in one of some boxes. A leg is at most 300 m long, so cells of 1 km find them.
create macro ticks_inside(boxes, count) as table
    with cells as (
        select * from (select *, unnest(range(floor((xmin - 320) / 1000)::int, (xmax + 320)::int // 1000 + 1)) as col
                       from query_table(boxes) where n < count),
             unnest(range(floor((ymin - 320) / 1000)::int, (ymax + 320)::int // 1000 + 1)) lines(line))
    select n as zone, vehicle, t
    from (select *, unnest(range(start, stop)) as t from legs join cells using (col, line)
          where west <= xmax and east >= xmin and south <= ymax and north >= ymin)
    where along(x, dx, start, stop, t) between xmin and xmax and along(y, dy, start, stop, t) between ymin and ymax;
create macro in_boxes_in_periods(boxes) as table
    select distinct zone, n, licence
    from ticks_inside(boxes, 10) join first_periods on t between t0 and t1 join fleet using (vehicle);

-- Each tick at which one of some vehicles is near one of others. A leg lasts at most ten ticks.
create macro ticks_near(own, others, reach) as table
    with around as (
        select legs.* replace (slot + i as slot, col + j as col, line + k as line)
        from legs semi join query_table(own) them on them.id::int = vehicle,
             range(-1, 2) i(i), range(-1, 2) j(j), range(-1, 2) k(k)),
    candidates as (
        select a, b, unnest(range(greatest(a.start, b.start), least(a.stop, b.stop))) as t
        from around a join (from legs semi join query_table(others) them on them.id::int = vehicle) b
        using (slot, col, line)
        where a.vehicle <> b.vehicle and a.west - reach <= b.east and b.west - reach <= a.east
          and a.south - reach <= b.north and b.south - reach <= a.north),
    placed as (
        select a.vehicle as one, b.vehicle as other, t,
               along(a.x, a.dx, a.start, a.stop, t) as x, along(a.y, a.dy, a.start, a.stop, t) as y,
               along(b.x, b.dx, b.start, b.stop, t) as x2, along(b.y, b.dy, b.start, b.stop, t) as y2
        from candidates)
    select one, other, t, x, y from placed where (x - x2) * (x - x2) + (y - y2) * (y - y2) <= reach * reach;
create view trucks as from vehicles where type = 'truck';

create macro travelled(periods) as table
    select vehicle, n, sum(length * (least(stop, t1) - greatest(start, t0)) / (stop - start)) as metres
    from legs join query_table(periods) on start < t1 and t0 < stop group by all;

-- 1.
select licence, model from vehicles join licences using (licence);

-- 2.
select count(*) from vehicles where type = 'passenger';

-- 3.
select licence, n, x, y from at_instants() join first_vehicles on id::int = vehicle;

-- 4.
select distinct zone, licence from ticks_inside('points', 100) join fleet using (vehicle);

-- 5.
select a.licence, b.licence, sqrt(min((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y)))
from (legs join first_vehicles on id::int = vehicle) a, (legs join second_vehicles on id::int = vehicle) b
group by all;

-- 6.
select distinct a.licence, b.licence from ticks_near('trucks', 'trucks', 10)
join fleet a on a.vehicle = one join fleet b on b.vehicle = other where one < other;

-- 7.
select zone, licence from ticks_inside('points', 100) join fleet using (vehicle)
where type = 'passenger' qualify t = min(t) over (partition by zone);

-- 8.
select licence, n, coalesce(sum(length * (least(stop, t1) - greatest(start, t0)) / (stop - start)), 0)
from first_vehicles cross join first_periods
left join (from legs semi join first_vehicles on id::int = vehicle) on id::int = vehicle and start < t1 and t0 < stop
group by all;

-- 9.
select n, max(metres) from travelled('periods') group by n;

-- 10.
select a.licence, b.licence, min(t), max(t) + 1, arg_min(x, t), arg_min(y, t)
from (select *, t - row_number() over (partition by one, other order by t) as run
      from ticks_near('first_vehicles', 'vehicles', 3))
join fleet a on a.vehicle = one join fleet b on b.vehicle = other
group by a.licence, b.licence, run;

-- 11.
from in_boxes_at_instants('points');

-- 12.
with there as (from in_boxes_at_instants('points'))
select zone, n, a.licence, b.licence from there a join there b using (zone, n) where a.licence < b.licence;

-- 13.
from in_boxes_in_periods('regions');

-- 14.
from in_boxes_at_instants('regions');

-- 15.
from in_boxes_in_periods('points');

-- 16.
with there as (
    select zone, n, vehicle, licence, t
    from ticks_inside('regions', 10) join first_periods on t between t0 and t1
    join (from first_vehicles union all from second_vehicles) on id::int = vehicle),
present as (select distinct zone, n, licence from there)
select zone, n, a.licence, b.licence
from (present semi join first_vehicles using (licence)) a
join (present semi join second_vehicles using (licence)) b using (zone, n)
except
select a.zone, a.n, a.licence, b.licence from ticks_near('first_vehicles', 'second_vehicles', 3) met
join there a on a.vehicle = one and a.t = met.t
join there b on b.vehicle = other and b.t = met.t and b.zone = a.zone and b.n = a.n;

-- 17.
select zone, count(distinct vehicle) as visitors from ticks_inside('points', 100)
group by zone qualify visitors = max(visitors) over ();
