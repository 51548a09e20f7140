// Builds libspatialindex's MVR-tree and queries it. `mvr.rs` compiles and runs this.
//
// In:  the capacity of a node, and the count of reports;
//      the reports in time order, each "object tick x y";
//      the queries, each "xmin ymin xmax ymax count", then the first and last tick of so many searches.
// Out: a line with the nodes; then for each query a line with its reads, and one of objects for each search.

#include <spatialindex/SpatialIndex.h>

#include <array>
#include <iostream>
#include <map>
#include <memory>
#include <set>
#include <stdexcept>
#include <unordered_map>

using namespace SpatialIndex;
using Position = std::array<double, 2>;
// An object's positions by their first ticks.
using Track = std::map<double, Position>;
using Tracks = std::unordered_map<id_type, Track>;

// The library's default.
constexpr double FILL = 0.7;

// The library reads a node again for each parent that it has had. Here it counts once.
struct Found : IVisitor {
    std::set<id_type> nodes, objects;
    void visitNode(const INode& node) override { nodes.insert(node.getIdentifier()); }
    void visitData(const IData& data) override { objects.insert(data.getIdentifier()); }
    void visitData(std::vector<const IData*>&) override {}
};

TimeRegion box(const Position& low, const Position& high, double from, double until) {
    return TimeRegion(low.data(), high.data(), from, until, 2);
}

// Entries start and end on whole ticks, so a search between them does not depend on which ends are open.
void search(ISpatialIndex& tree, Position low, Position high, double first, double last, Found& found) {
    found.objects.clear();
    tree.intersectsWithQuery(box(low, high, first + 0.25, last + 0.75), found);
}

// Returns the last tick.
double load(ISpatialIndex& tree, size_t reports, Tracks& tracks) {
    id_type object;
    double tick = 0;
    for (Position at; reports > 0 && std::cin >> object >> tick >> at[0] >> at[1]; --reports) {
        Track& track = tracks[object];
        if (!track.empty()) {
            auto [since, from] = *track.rbegin();
            if (!tree.deleteData(box(from, from, since, tick), object))
                throw std::runtime_error("the tree lost an object");
        }
        tree.insertData(0, nullptr, box(at, at, tick, tick), object);
        track[tick] = at;
    }
    if (reports > 0) throw std::runtime_error("the reports are cut short");
    return tick;
}

// The library also keeps nodes that died in the tick of their birth. They do not count against it.
size_t reachable_nodes(ISpatialIndex& tree, double last) {
    Found found;
    for (double tick = 0; tick <= last; ++tick) search(tree, {0, 0}, {1, 1}, tick, tick, found);
    return found.nodes.size();
}

// With large nodes the library now and then returns an entry that has ended. Leaving those out costs it no read.
bool is_inside(const Track& track, Position low, Position high, double first, double last) {
    auto stay = track.upper_bound(first);
    if (stay != track.begin()) --stay;
    for (; stay != track.end() && stay->first <= last; ++stay) {
        auto [x, y] = stay->second;
        if (low[0] <= x && x <= high[0] && low[1] <= y && y <= high[1]) return true;
    }
    return false;
}

void answer(ISpatialIndex& tree, const Tracks& tracks) {
    Position low, high;
    for (size_t count; std::cin >> low[0] >> low[1] >> high[0] >> high[1] >> count;) {
        Found found;
        std::string lines;
        for (double first, last; count > 0 && std::cin >> first >> last; --count) {
            search(tree, low, high, first, last, found);
            for (id_type object : found.objects)
                if (is_inside(tracks.at(object), low, high, first, last)) lines += std::to_string(object) + ' ';
            lines += '\n';
        }
        std::cout << found.nodes.size() << '\n' << lines;
    }
}

int main() try {
    std::ios::sync_with_stdio(false);
    uint32_t capacity;
    size_t reports;
    if (!(std::cin >> capacity >> reports)) throw std::runtime_error("the input has no header");
    id_type header;
    std::unique_ptr<IStorageManager> memory(StorageManager::createNewMemoryStorageManager());
    std::unique_ptr<ISpatialIndex> tree(
        MVRTree::createNewMVRTree(*memory, FILL, capacity, capacity, 2, MVRTree::RV_RSTAR, header));
    Tracks tracks;
    std::cout << reachable_nodes(*tree, load(*tree, reports, tracks)) << '\n';
    answer(*tree, tracks);
} catch (Tools::Exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
