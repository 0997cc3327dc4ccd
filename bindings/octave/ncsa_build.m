function ncsa_build(prefix, folder)
%NCSA_BUILD Compile ncsa_decode against the C library.
%   NCSA_BUILD() takes the library that src/Ncsa.Native/build.sh put into artifacts/native.
%   NCSA_BUILD(PREFIX) takes the one installed under PREFIX, which must stay there.
%   NCSA_BUILD(PREFIX, FOLDER) writes the MEX file into FOLDER, and not beside this file.

here = fileparts(mfilename('fullpath'));
if nargin < 1
    prefix = fullfile(here, '..', '..', 'artifacts', 'native');
end
if nargin < 2
    folder = here;
end
header = dir(fullfile(prefix, 'include', 'ncsa.h'));
if isempty(header)
    error('ncsa:build', 'There is no C library under %s. Run src/Ncsa.Native/build.sh first.', prefix);
end

% The absolute path, since the MEX file looks there whenever it is loaded.
include = header.folder;
lib = fullfile(fileparts(include), 'lib');
common = {fullfile(here, 'ncsa_decode.c'), ['-I' include], ['-L' lib], '-lncsa'};
if exist('OCTAVE_VERSION', 'builtin')
    [output, status] = mkoctfile('--mex', common{:}, ['-Wl,-rpath,' lib], '-o', fullfile(folder, ['ncsa_decode.' mexext]));
    if status ~= 0
        error('ncsa:build', 'The compiler failed. %s', output);
    end
else
    mex(common{:}, ['LDFLAGS=$LDFLAGS -Wl,-rpath,' lib], '-outdir', folder);
end
rehash;
end
