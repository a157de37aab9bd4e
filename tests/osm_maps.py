"""OpenStreetMap files with barriers and turn restrictions, written in few words."""

from tests.samples import osm


def tags_of(text):
    """Tags that are written as "key=value key=value"."""
    return dict(tag.split("=") for tag in text.split())


def _tag_elements(text):
    return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags_of(text).items())


def osm_map(nodes, ways, barriers=None, restrictions=()):
    """The text of an OSM file.

    Args:
        nodes: id: (x, y) in thousandths of a degree.
        ways: (node ids, tags) of residential streets, whose ids count from 1.
        barriers: The tags of some nodes, by id.
        restrictions: (members, tags), with members such as "from:w1 via:n2 to:w2".
    """
    text = osm(nodes, [(members, tags_of(f"highway=residential {tags}")) for members, tags in ways])
    for node, tags in (barriers or {}).items():
        line = next(line for line in text.splitlines() if line.startswith(f'<node id="{node}"'))
        text = text.replace(line, f"{line.removesuffix('/>')}>{_tag_elements(tags)}</node>")

    relations = []
    for number, (members, tags) in enumerate(restrictions, start=1):
        parts = []
        for member in members.split():
            role, name = member.split(":")
            parts.append(f'<member type="{"way" if name[0] == "w" else "node"}" ref="{name[1:]}" role="{role}"/>')
        parts.append(_tag_elements(f"type=restriction {tags}"))
        relations.append(f'<relation id="{number}">{"".join(parts)}</relation>\n')
    return text.replace("</osm>", "".join(relations) + "</osm>")


def banned(network):
    """A network's banned turns as sorted texts of node ids, such as "1>2>3"."""
    runs = [[network.graph.tail[turn[0]], *network.graph.head[list(turn)]] for turn in network.banned_turns]
    return sorted(">".join(network.node_ids[nodes]) for nodes in runs)
