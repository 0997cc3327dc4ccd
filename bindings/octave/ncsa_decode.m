function [recovered, packets, info] = ncsa_decode(varargin) %#ok<STOUT>
%NCSA_DECODE Recover the packets of a frame of network-coded slotted ALOHA.
%   [RECOVERED, PACKETS] = NCSA_DECODE(MATRIX, PAYLOADS, SLOTS)
%   [RECOVERED, PACKETS, INFO] = NCSA_DECODE(..., NAME, VALUE, ...)
%
%   MATRIX     equations by users, sparse or full: the coefficients
%   PAYLOADS   equations by packet bytes, or [] to learn only who is recovered.
%              Over GF(2^16) and GF(2^32), uint16 and uint32 hold whole symbols
%   SLOTS      the slot of each equation, from 1, in any order; if it is [] or
%              left out, each equation is a slot of its own
%   RECOVERED  logical, one for each user
%   PACKETS    a row for each user, of bytes or symbols; zero where not recovered
%   INFO       iterations, inactivated and stopReason, and what the options add
%
%   Arrays may be of any real numeric or logical class, if their values are
%   whole and fit. Bad input raises ncsa:input. The options are:
%
%   'slots'       SLOTS, by name
%   'field'       the order of the field; 2 by default
%   'polynomial'  of GF(2^m), with its leading term, if not the usual one
%   'decoder'     'batched' (default), 'peeling', 'inactivation', 'gaussian'
%                 or 'reference'
%   'verify'      true tests the equations, and adds INFO.contradictingSlots
%   'repair'      true leaves out the equations that contradict the rest, and
%                 adds INFO.suspects (rows), suspectSlots, confirmed and
%                 repairFailed
%   'check'       'crc32' or 'tag' keeps out the packets that fail it, and adds
%                 INFO.rejected
%   'threads'     for one large frame; 1 by default
%   'maxInactivated', 'maxDenseBytes'
%                 the budget of inactivation; INFO.stopReason says if it ran out
%
%   See also NCSA_BUILD.

error('ncsa:build', 'ncsa_decode has not been compiled. Run ncsa_build.');
end
