"""Mixed frequencies: the ELSP with time-varying lot sizes, where an item may run several times.

As in Dobson's approach, a schedule is decided in three steps: how often each item runs
(`frequencies`), in what sequence (`sequencing`), and at what times (`interior_point`). `evolution`
searches over the first two for one line, and `decomposition` splits the plant into lines. Each item
has one mode here, so a mode's number stands for its item.
"""
