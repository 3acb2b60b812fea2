"""Reads a trace with Perfetto's published classes, and prints its stacks, threads and counters as JSON."""

import collections
import json
import sys

from perfetto.protos.perfetto.trace.perfetto_trace_pb2 import Trace, TracePacket, TrackEvent

with open(sys.argv[1], "rb") as file:
    trace = Trace.FromString(file.read())
size = trace.ByteSize()
trace.DiscardUnknownFields()
assert trace.ByteSize() == size, "the trace has fields that Perfetto does not know"
assert trace.packet[0].sequence_flags == TracePacket.SEQ_INCREMENTAL_STATE_CLEARED

names, frames, callstacks, mappings, tracks, threads = {}, {}, {}, set(), {}, {}
stacks = collections.Counter()
points = collections.defaultdict(list)
for packet in trace.packet:
    assert packet.trusted_packet_sequence_id
    interned = packet.interned_data
    mappings.update(mapping.iid for mapping in interned.mappings)
    names.update((name.iid, name.str.decode()) for name in interned.function_names)
    assert all(frame.mapping_id in mappings for frame in interned.frames)
    frames.update((frame.iid, names[frame.function_name_id]) for frame in interned.frames)
    callstacks.update((stack.iid, tuple(frames[frame] for frame in stack.frame_ids)) for stack in interned.callstacks)
    if packet.HasField("perf_sample"):
        stacks[callstacks[packet.perf_sample.callstack_iid]] += 1
    if packet.track_descriptor.HasField("counter"):
        tracks[packet.track_descriptor.uuid] = packet.track_descriptor.name
    if packet.track_descriptor.HasField("thread"):
        threads[packet.track_descriptor.thread.tid] = packet.track_descriptor.thread.thread_name
    if packet.track_event.type == TrackEvent.TYPE_COUNTER:
        event = packet.track_event
        points[tracks[event.track_uuid]].append((packet.timestamp, event.double_counter_value))

areas = {
    name: sum(value * (end - start) for (start, value), (end, _) in zip(own, own[1:])) for name, own in points.items()
}
json.dump({"stacks": list(stacks.items()), "threads": threads, "areas": areas}, sys.stdout)
