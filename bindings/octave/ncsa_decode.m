function [recovered, packets, info] = ncsa_decode(varargin) %#ok<STOUT>
%NCSA_DECODE Recover the packets of a frame of network-coded slotted ALOHA.
%   [RECOVERED, PACKETS] = NCSA_DECODE(MATRIX, PAYLOADS, SLOTS)
%   [RECOVERED, PACKETS, INFO] = NCSA_DECODE(..., NAME, VALUE, ...)
%
%   MATRIX     equations by users, sparse or full: the coefficients
%   PAYLOADS   equations by packet bytes, or [] to learn only who is recovered
%   SLOTS      the slot of each equation, from 1, in any order; if it is [] or
%              left out, each equation is a slot of its own
%   RECOVERED  logical, one for each user
%   PACKETS    uint8, users by packet bytes; zero where not recovered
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
%   'verify'      true checks the equations, and adds INFO.contradictingSlots
%   'repair'      true leaves out the equations that contradict the rest, and
%                 adds INFO.suspects (rows), confirmed and repairFailed
%   'threads'     for one large frame; 1 by default
%
%   See also NCSA_BUILD.

error('ncsa:build', 'ncsa_decode has not been compiled. Run ncsa_build.');
end
