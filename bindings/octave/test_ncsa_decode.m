% Octave's tests of the MEX function: test test_ncsa_decode

% Peeling finds user 1, batched BP also user 2, and elimination all five.
%!shared H, Y, slots, batched
%! H = [1 0 0 0 0; 1 0 1 1 0; 0 1 1 1 0; 0 0 1 1 1; 0 0 0 1 1];
%! Y = [1 10; 6 60; 5 34; 2 4; 1 26];
%! slots = [1 2 2 4 5];
%! batched = uint8([1 10; 2 20; 0 0; 0 0; 0 0]);

%!test
%! for convert = {@double, @single, @int8, @uint8, @int16, @uint16, @int32, @uint32, @int64, @uint64, @sparse}
%!     [recovered, packets] = ncsa_decode(convert{1}(H), convert{1}(Y), convert{1}(slots));
%!     assert(recovered, logical([1; 1; 0; 0; 0]));
%!     assert(packets, batched);
%! end

%!assert(nthargout(2, @ncsa_decode, sparse(H == 1), Y, 'Slots', slots'), batched)
%!assert(nthargout(2, @ncsa_decode, flipud(H == 1), flipud(Y), fliplr(slots) * 1e8, 'threads', 2), batched)
%!assert(find(ncsa_decode(H, Y)), 1)
%!assert(find(ncsa_decode(H, [], slots)), [1; 2])
%!assert(find(ncsa_decode(eye(2))), [1; 2])
%!assert(nthargout(2, @ncsa_decode, sparse(0, 3), zeros(0, 2)), zeros(3, 2, 'uint8'))

%!test
%! [~, packets, info] = ncsa_decode(H, Y, slots, 'decoder', 'inactivation');
%! assert(packets, uint8((1:5)' * [1 10]));
%! assert(info, struct('iterations', 2, 'inactivated', 1, 'stopReason', 'finished'));

%!test
%! [~, ~, named] = ncsa_decode([H; 0 0 0 0 0], [Y; 9 9], [slots 3], 'verify', true);
%! [~, ~, unnamed] = ncsa_decode([H; 0 0 0 0 0], [Y; 9 9], 'verify', true);
%! assert([named.contradictingSlots, unnamed.contradictingSlots], [3 6]);

%!assert(nthargout(3, @ncsa_decode, H, Y, 'decoder', 'inactivation', 'maxDenseBytes', 1).stopReason, 'inactivation limit')
%!assert(nthargout(2, @ncsa_decode, H, Y(:, 2)', slots), batched(:, 2))

% Whole symbols go by their class, and never by their values.
%!assert(nthargout(2, @ncsa_decode, [2 0; 0 1], uint16([4 6 8; 1 2 3]), 'field', 2^16), uint16([2 3 4; 1 2 3]))
%!assert(nthargout(2, @ncsa_decode, 2, uint32([2^31 600]), 'field', 2^32), uint32([2^30 300]))
%!assert(nthargout(2, @ncsa_decode, [2 0; 0 1], [600; 60000], 'field', 2^16), uint16([300; 60000]))
%!error <symbols go in uint16> ncsa_decode(1, [1 300], 'field', 2^16)

%!test
%! right = [uint8('123456789'), 0x26 0x39 0xF4 0xCB];
%! [recovered, ~, info] = ncsa_decode(eye(2), [right; fliplr(right)], 'check', 'crc32');
%! assert([recovered', info.rejected], [1 0 1]);

%!function [header, H, Y, slots, expected] = stored(name)
%! path = fullfile(fileparts(which('test_ncsa_decode')), '..', '..', 'tests', 'Data', name);
%! lines = strsplit(strtrim(fileread([path '.jsonl'])), "\n");
%! [header, expected] = deal(jsondecode(lines{1}), jsondecode(fileread([path '.expected.json']), 'makeValidName', false));
%! [H, Y, slots] = deal([]);
%! for slot = 1:numel(lines) - 1
%!     line = jsondecode(lines{slot + 1});
%!     for equation = line.equations'
%!         H(end + 1, line.users + 1) = equation.coefficients;
%!         Y(end + 1, :) = sscanf(equation.payload, '%2x');
%!         slots(end + 1) = slot;
%!     end
%! end
%!endfunction

%!test
%! for name = {'gf2-pnc-heavy', 'gf3-random', 'gf251-mds', 'gf256-polynomial-11b', 'gf65536-mds', 'gf2pow32-mds'}
%!     [header, matrix, payloads, slotOf, expected] = stored(['conformance/' name{1}]);
%!     options = {'field', header.field};
%!     if isfield(header, 'polynomial')
%!         options = [options, {'polynomial', header.polynomial}];
%!     end
%!     for decoder = {'peeling', 'batched', 'gaussian'}
%!         [recovered, packets] = ncsa_decode(sparse(matrix), payloads, slotOf, 'decoder', decoder{1}, options{:});
%!         assert(find(recovered) - 1, sort(expected.recovered.(decoder{1})));
%!         for user = find(recovered)'
%!             assert(sprintf('%02x', packets(user, :)), expected.packets.(num2str(user - 1)));
%!         end
%!     end
%! end

%!test
%! [~, matrix, payloads, slotOf, expected] = stored('repair/repair-gf2');
%! [matrix, payloads, slotOf] = deal(flipud(matrix), flipud(payloads), fliplr(slotOf));
%! [recovered, packets, info] = ncsa_decode(matrix, payloads, slotOf, 'repair', true);
%! assert(sort(slotOf(info.suspects))', expected.suspects(:, 1) + 1);
%! assert(info.suspectSlots, unique(expected.suspects(:, 1)) + 1);
%! assert(!info.repairFailed && any(info.confirmed) && all(recovered(info.confirmed)));
%! for user = find(recovered)'
%!     assert(sprintf('%02x', packets(user, :)), expected.packets.(num2str(user - 1)));
%! end

%!warning id=ncsa:repair
%! [~, matrix, payloads, slotOf] = stored('repair/repair-gf2');
%! ncsa_decode(matrix, fliplr(flipud(payloads))(:, 1), slotOf, 'repair', true);

%!error <matrix\(2, 1\) is 2, which is not in GF\(2\)> ncsa_decode(sparse([1 0; 2 1]), [1; 2])
%!error <matrix\(1, 2\) is 0.5> ncsa_decode([1 0.5], 1)
%!error <matrix\(1, 2\) is nan> ncsa_decode([1 NaN], 1)
%!error <payloads\(1, 2\) is 256> ncsa_decode(1, [1 256])
%!error <payloads\(1, 1\) is -1> ncsa_decode(1, int8(-1))
%!error <Row 2: payload byte 1 is 7> ncsa_decode([1; 1], [1; 7], 'field', 5)
%!error <slots\(1\) is 0> ncsa_decode(H, Y, slots - 1)
%!error <each of the 5 equations> ncsa_decode(H, Y, [1 2])
%!error <2 rows for 5 equations> ncsa_decode(H, Y')
%!error <Slot 1: 9000 users> ncsa_decode(sparse(ones(1, 9000)))
%!error <limit> ncsa_decode(sparse(2^31, 1))
%!error <order 6> ncsa_decode(H, Y, 'field', 6)
%!error <'magic' is not one of batched> ncsa_decode(H, Y, 'decoder', 'magic')
%!error <'feld' is not one of> ncsa_decode(H, Y, 'feld', 2)
%!error <has no value> ncsa_decode(H, Y, 'field')
%!error id=ncsa:input ncsa_decode(H * 1i, Y)
%!error id=ncsa:input ncsa_decode({H}, Y)
%!error id=ncsa:input ncsa_decode(H, 'hello')
%!error <Usage> ncsa_decode()

%!test
%! clear ncsa_decode;
%! assert(nthargout(2, @ncsa_decode, H, Y, slots), batched);
