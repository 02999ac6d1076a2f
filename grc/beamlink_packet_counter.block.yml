id: beamlink_packet_counter
label: Packet Counter
category: '[Beamlink]/Payload'
flags: [python]

parameters:
- {id: length_key, label: Length tag, dtype: string, default: packet_len}

inputs:
- {domain: stream, dtype: byte}

outputs:
- {domain: message, id: count, optional: true}

templates:
  imports: import beamlink.blocks
  make: beamlink.blocks.PacketCounter(${length_key})

documentation: |-
  Counts the packets in a tagged stream of bytes, such as an OFDM Receiver's output.

  Length tag: the key of the tag that starts each packet.

  in: the bytes of the packets.
  count (out): the number of packets so far, as a plain integer that a QT GUI Message Edit Box can show.

  Reference: docs/sending-data.md.

file_format: 1
