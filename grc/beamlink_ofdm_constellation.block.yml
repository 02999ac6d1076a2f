id: beamlink_ofdm_constellation
label: OFDM Constellation
category: '[Beamlink]/Payload'
flags: [python]

parameters:
- {id: length_key, label: Length tag, dtype: string, default: packet_len}

inputs:
- {domain: stream, dtype: complex}

outputs:
- {domain: message, id: symbols}

templates:
  imports: import beamlink.blocks
  make: beamlink.blocks.OfdmConstellation(${length_key})

documentation: |-
  Shows the symbols of the stock OFDM Transmitter's packets (64 carriers, a prefix of 16), as they arrive. The stock
  OFDM Receiver gives only its decisions.

  Length tag: the key of the tag that the transmitter puts on each packet's first sample.

  in: the received payload.
  symbols (out): a PDU of one packet's equalised symbols, ten times a second, for a QT GUI Constellation Sink.

  Reference: docs/sending-data.md.

file_format: 1
