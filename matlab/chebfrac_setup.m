function chebfrac_setup
    % CHEBFRAC_SETUP  Make chebfrac ready for use.
    %   chebfrac_setup builds the MEX file if it is missing, and adds herdif, chebdif,
    %   lagdif, fourdif, lyap, igamma and str2sym where the host has no working one.
    %   Call it once after each start, or from your startup file.
    %
    %   Example:
    %     chebfrac_setup;
    %     assert(abs(igamma(1, 2) - exp(-2)) < 1e-16)
    %
    %   See also CaputoMatrix, sylvesterND, chebfrac.fpde.
    root = fileparts(mfilename('fullpath'));
    compat = fullfile(root, 'compat');
    % By its full name, so that it survives a change of folder.
    if ~any(strcmp(root, strsplit(path, pathsep)))
        addpath(root);
    end
    if exist('chebfrac_mex', 'file') ~= 3
        try
            chebfrac.internal.build_gateway(root);
        catch failure
            % The shared library can stand in for the MEX file.
            if ~exist('loadlibrary') || isempty(chebfrac.internal.shared_library('chebfrac')) %#ok<EXIST>
                error('chebfrac:notBuilt', '%s', failure.message);
            end
        end
    end
    % The control package's lyap is real only, and may be loaded at any time.
    if chebfrac.internal.is_octave && ~has_complex_lyap
        addpath(fullfile(compat, 'octave'), '-end');
    end
    % Last on the path, so that the host's and the user's own functions win.
    addpath(compat, '-end');
end

function answer = has_complex_lyap
    try
        answer = abs(lyap(1 + 1i, 2) + 1) < 1e-10;
    catch
        answer = false;
    end
end
