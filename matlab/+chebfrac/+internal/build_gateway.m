function build_gateway(root)
    % Builds the MEX file into ROOT, the folder of chebfrac_setup, and first the library if need be.
    project = fileparts(root);
    archive = 'target/release/libchebfrac.a';
    if ~exist(fullfile(project, archive), 'file')
        make(project, 'library');
    end
    if chebfrac.internal.is_octave
        make(project, ['-o ' archive ' octave MKOCTFILE=' quoted(fullfile(OCTAVE_HOME, 'bin', 'mkoctfile'))]);
    else
        libraries = {'-lm', '-lpthread'};
        if ispc
            libraries = {'-lws2_32', '-luserenv', '-lntdll', '-lbcrypt'};
        elseif ~ismac
            % Unless its symbols are hidden, the host's own GMP replaces ours.
            libraries = [libraries, {'-ldl', 'LDFLAGS=$LDFLAGS -Wl,--exclude-libs,ALL'}];
        end
        mex('-R2018a', 'CFLAGS=$CFLAGS -std=gnu11', ['-I' fullfile(project, 'include')], '-outdir', root, ...
            fullfile(root, 'mex', 'chebfrac_mex.c'), fullfile(project, archive), '-lut', libraries{:});
    end
    rehash;
end

function make(project, goals)
    if ~exist(fullfile(project, 'Cargo.toml'), 'file') || system(['make --silent -C ' quoted(project) ' ' goals]) ~= 0
        error('chebfrac:notBuilt', ...
              'chebfrac_setup: the build failed; run "make demo" in the chebfrac folder, which installs what it needs');
    end
end

function text = quoted(text)
    if ispc
        text = ['"' text '"'];
    else
        text = ['''' strrep(text, '''', '''\''''') ''''];
    end
end
