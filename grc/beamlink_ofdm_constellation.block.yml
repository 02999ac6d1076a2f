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
  Equalises received packets from the stock OFDM Transmitter (64 carriers and a cyclic prefix of 16), so that you can plot their constellation. The stock OFDM Receiver gives only its decisions. If the frequency offset is over half the carrier spacing, the pilot carriers appear as stray points.

  Length tag: the key of the tag that the transmitter puts on each packet's first sample.

  in: the received payload.
  symbols (out): a PDU with one packet's symbols, ten times a second, for a QT GUI Constellation Sink.

  Reference: docs/sending-data.md.

file_format: 1
