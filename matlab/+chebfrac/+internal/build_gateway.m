function build_gateway(root)
    % Builds the MEX file into ROOT, the folder of chebfrac_setup, and first the library if need be.
    project = fileparts(root);
    places = {fullfile(root, 'mex'), fullfile(project, 'target', 'release')};
    archives = fullfile(places, 'libchebfrac.a');
    previous = pwd;
    restore = onCleanup(@() cd(previous));
    if ~any(cellfun(@(file) exist(file, 'file'), archives))
        cd(project);
        if ~exist('Makefile', 'file') || system('make library') ~= 0
            error('chebfrac:notBuilt', 'chebfrac_setup: the library is not built; run make in the chebfrac folder');
        end
    end
    % mkoctfile does not quote the paths that it passes on, so they are relative.
    cd(fullfile(root, 'mex'));
    archive = 'libchebfrac.a';
    if ~exist(archives{1}, 'file')
        archive = '../../target/release/libchebfrac.a';
    end
    % Unless its symbols are hidden, the host's own GMP replaces ours.
    hide = {};
    libraries = {'-lm', '-lpthread'};
    if ispc
        libraries = {'-lws2_32', '-luserenv', '-lntdll', '-lbcrypt'};
    elseif ~ismac
        hide = {'-Wl,--exclude-libs,ALL', '-Wl,--gc-sections'};
        libraries{end + 1} = '-ldl';
    end
    common = [{'-R2018a', '-I../../include', 'chebfrac_mex.c', archive}, libraries];
    if chebfrac.internal.is_octave
        [output, status] = mkoctfile('--mex', common{:}, hide{:}, '-o', '../chebfrac_mex.mex');
        if status ~= 0
            error('chebfrac:notBuilt', 'chebfrac_setup: mkoctfile failed: %s', output);
        end
        % Only speed is lost if this fails.
        [~, ~] = mkoctfile('chebfrac_allocate.cc', '-o', '../chebfrac_allocate.oct');
    else
        mex(common{:}, '-lut', ['LDFLAGS=$LDFLAGS ' strjoin(hide, ' ')], '-outdir', '..');
    end
    clear restore;
    rehash;
end
