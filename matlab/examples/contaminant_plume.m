% A contaminant enters an aquifer at x = 0, drifts with the groundwater, spreads and decays.
% Trapping in the soil makes the transport fractional in time.
speed = 2;
inflow = @(t, x) t.^2 .* exp(2 - 2 * t);
aquifer = chebfrac.axis([0 Inf], 'Diffusion', 0.3, 'Advection', -speed, 'Reaction', -0.1, ...
                        'Left', {'dirichlet', inflow}, 'Scale', 6);
sol = chebfrac.fpde(0.8, 4, aquifer, 0, 'Tol', 1e-8);

clf;
subplot(1, 2, 1);
chebfrac.plot(sol);
subplot(1, 2, 2);
t = linspace(0, 4, 200);
plot(t, chebfrac.deval(sol, t, [1 2 4]), 'LineWidth', 2);
xlabel('t');
title('concentration in three wells');
ylim([0 1]);
legend('x = 1', 'x = 2', 'x = 4');
