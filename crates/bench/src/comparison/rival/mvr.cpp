// Builds libspatialindex's MVR-tree and queries it. `mvr.rs` compiles and runs this.
//
// In:  the capacity of a node, and the count of reports;
//      the reports in time order, each "object tick x y";
//      the queries, each "xmin ymin xmax ymax count", then the first and last tick of so many searches.
// Out: a line with the nodes; then for each query a line with its reads, and one of objects for each search.

#include <spatialindex/SpatialIndex.h>

#include <array>
#include <iostream>
#include <memory>
#include <set>
#include <stdexcept>
#include <unordered_map>

using namespace SpatialIndex;
using Position = std::array<double, 2>;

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
double load(ISpatialIndex& tree, size_t reports) {
    std::unordered_map<id_type, std::pair<Position, double>> stays;
    id_type object;
    double tick = 0;
    for (Position at; reports > 0 && std::cin >> object >> tick >> at[0] >> at[1]; --reports) {
        if (auto stay = stays.find(object); stay != stays.end()) {
            auto [from, since] = stay->second;
            if (!tree.deleteData(box(from, from, since, tick), object))
                throw std::runtime_error("the tree lost an object");
        }
        tree.insertData(0, nullptr, box(at, at, tick, tick), object);
        stays[object] = {at, tick};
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

void answer(ISpatialIndex& tree) {
    Position low, high;
    for (size_t count; std::cin >> low[0] >> low[1] >> high[0] >> high[1] >> count;) {
        Found found;
        std::string lines;
        for (double first, last; count > 0 && std::cin >> first >> last; --count) {
            search(tree, low, high, first, last, found);
            for (id_type object : found.objects) lines += std::to_string(object) + ' ';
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
    std::cout << reachable_nodes(*tree, load(*tree, reports)) << '\n';
    answer(*tree);
} catch (Tools::Exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
