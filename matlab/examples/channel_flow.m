% Two space dimensions: a blob is carried along a channel whose ends are joined, while a source
% that is turned up slowly feeds a second spot. The lower wall absorbs and the upper one is sealed.
along = chebfrac.axis([0 4], 'Periodic', true, 'Diffusion', 0.05, 'Advection', -1);
across = chebfrac.axis([-1 1], 'Diffusion', 0.05, 'Right', {'neumann', 0});
spot = @(x, y, x0, y0) exp(-20 * sin(pi * (x - x0) / 4).^2 - 30 * (y - y0).^2);
sol = chebfrac.fpde(0.85, 1.5, {along, across}, @(x, y) spot(x, y, 0.7, 0.2), ...
                    'Source', @(t, x, y) t .* spot(x, y, 2.5, -0.25), 'Tol', 1e-5);

chebfrac.plot(sol);
