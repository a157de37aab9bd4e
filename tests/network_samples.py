"""One small town in the formats of transport models: a street from a by b to c, and a side street from b to d."""

SUMO = """<?xml version="1.0" encoding="UTF-8"?>
<net version="1.16">
<location netOffset="-500000.00,0.00" projParameter="+proj=utm +zone=31 +ellps=WGS84 +datum=WGS84 +units=m +no_defs"/>
<edge id=":b_0" function="internal"><lane id=":b_0_0" index="0" speed="5" length="9" shape="95,0 105,0"/></edge>
<edge id="ab" from="a" to="b" name="High Street" type="highway.primary">
  <lane id="ab_0" index="0" allow="bus" speed="20" length="95"/>
  <lane id="ab_1" index="1" disallow="tram rail" speed="13.89" length="95"/>
</edge>
<edge id="bc" from="b" to="c" shape="110,0 150,40 190,0"><lane id="bc_0" index="0" speed="10" length="130"/></edge>
<edge id="bd" from="b" to="d"><lane id="bd_0" index="0" allow="all" speed="10" length="100"/></edge>
<edge id="db" from="d" to="b"><lane id="db_0" index="0" allow="pedestrian" speed="2" length="100"/></edge>
<junction id="a" x="0" y="0"/><junction id="b" x="100" y="0"/><junction id="c" x="200" y="0"/>
<junction id="d" x="100" y="100"/><junction id=":b_0_0" type="internal" x="100" y="1"/>
<connection from="ab" to="bc" fromLane="1" toLane="0" via=":b_0_0"/>
<connection from="ab" to="bd" fromLane="0" toLane="0"/>
<connection from=":b_0" to="bc" fromLane="0" toLane="0"/>
</net>
"""
MATSIM = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE network SYSTEM "network_v2.dtd">
<network>
<attributes><attribute name="coordinateReferenceSystem" class="java.lang.String">EPSG:32631</attribute></attributes>
<nodes>
<node id="a" x="500000" y="5000000"/><node id="b" x="500100" y="5000000"/>
<node id="c" x="500200" y="5000000"/><node id="d" x="500100" y="5000100"/>
</nodes>
<links capperiod="01:00:00">
<link id="1" from="a" to="b" length="95" freespeed="13.89" permlanes="1" oneway="1" modes="car,bike"><attributes>
  <attribute name="osm:way:name" class="java.lang.String">High Street</attribute>
  <attribute name="type" class="java.lang.String">primary</attribute>
  <attribute name="disallowedNextLinks" class="DisallowedNextLinks">{"car":[["3"]],"bike":[["2"]]}</attribute>
</attributes></link>
<link id="2" from="b" to="c" length="130" freespeed="10"/>
<link id="3" from="b" to="d" length="100" freespeed="10" modes="car"/>
<link id="4" from="d" to="b" length="100" freespeed="30" modes="pt"/>
</links>
</network>
"""
# Here the nodes are 2, 3, 4 and 1, of which 1 is a zone. They are a mile apart.
TNTP = """<NUMBER OF ZONES> 1
<NUMBER OF NODES> 4
<FIRST THRU NODE> 2
<NUMBER OF LINKS> 4
<END OF METADATA>

~ init_node term_node capacity length free_flow_time b power speed toll link_type ;
 2 3 900 1 2 0.15 4 0 0 1 ;
 3 4 900 1 1 0.15 4 0 5 1 ;
 3 1 800 1 2 0.15 4 0 0 2 ;
 1 3 800 1 2 0.15 4 0 0 2;
"""
TNTP_NODES = "Node X Y ;\n1 0.0145 0.0145 ;\n2 0 0 ;\n3 0.0145 0 ;\n4 0.029 0 ;\n"


def banned(network):
    """A network's banned turns as sorted texts such as "a>b>c"."""
    runs = [[network.arc_ids(arc) for arc in turn] for turn in network.banned_turns]
    return sorted(">".join([run[0][0], *(to_id for _, to_id, _ in run)]) for run in runs)
