function file = package_toolbox(only_stage)
    % PACKAGE_TOOLBOX  Write target/dist/chebfrac.mltbx for this platform.
    %   Run it in MATLAB R2023a or later, after chebfrac_setup. It has not been run in MATLAB.
    %   package_toolbox(true) only gathers the files, and returns their folder.
    project = fileparts(fileparts(mfilename('fullpath')));
    stage = fullfile(project, 'target', 'dist', 'toolbox');
    if exist(stage, 'dir')
        [~] = rmdir(stage, 's');
    end
    mkdir(stage);
    copyfile(fullfile(project, 'matlab', '*'), stage);
    copyfile(fullfile(project, 'LICENSE'), stage);
    % With these, the toolbox also works where its MEX file does not.
    for name = {'chebfrac', 'chebfrac_thunk'}
        copyfile(chebfrac.internal.shared_library(name{1}), stage);
    end
    file = stage;
    if nargin > 0 && only_stage
        return
    end
    release = regexp(fileread(fullfile(project, 'Cargo.toml')), 'version = "([^"]+)"', 'tokens', 'once');
    file = fullfile(project, 'target', 'dist', 'chebfrac.mltbx');
    % compat stays off the path: chebfrac_setup puts it last.
    options = matlab.addons.toolbox.ToolboxOptions(stage, '5b0c7f52-6f0e-4d57-9a43-c8ebf7ac0001', ...
                                                   'ToolboxName', 'chebfrac', 'ToolboxVersion', release{1}, ...
                                                   'Summary', 'Time-fractional advection-diffusion equations', ...
                                                   'ToolboxMatlabPath', stage, 'OutputFile', file);
    matlab.addons.toolbox.packageToolbox(options);
end
