function file = shared_library(name)
    % The shared library NAME: beside chebfrac_setup, or in a checkout's build folder. '' if none.
    root = fileparts(fileparts(fileparts(mfilename('fullpath'))));
    for folder = {root, fullfile(fileparts(root), 'target', 'release')}
        for pattern = {'lib%s.so', 'lib%s.dylib', '%s.dll'}
            file = fullfile(folder{1}, sprintf(pattern{1}, name));
            if exist(file, 'file')
                return
            end
        end
    end
    file = '';
end
