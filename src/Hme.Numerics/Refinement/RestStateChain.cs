using Hme.Numerics.Reconstruction;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Refinement;

/// <summary>How well an observer tells a quantity's value.</summary>
/// <param name="Spacing">In Poisson deviations.</param>
/// <param name="MostExits">It follows the states with fewer <see cref="RestState.Exits"/>.</param>
/// <param name="LeastRest">It leaves nothing of a peak at a smaller count that the gap between orders would not show.</param>
internal sealed record Resolution(double Spacing, double MostExits = double.PositiveInfinity, double LeastRest = 0)
{
    public static Resolution None { get; } = new(0, MostExits: 0);
}

/// <summary>
/// A fast quantity alone, as a birth and death process whose rest point jumps. Its conditional densities have the narrow
/// peaks of the true ones, so they show what a fit of their moments leaves out.
/// </summary>
internal sealed class RestStateChain
{
    private const int MostPoints = 2000;
    private const double Deviations = 6;

    /// <summary>Each sweep follows the paths one slow jump further back.</summary>
    private const int Sweeps = 4;

    private const double FitTolerance = 1e-4;

    /// <summary>An observer resolves this many of its spacings, over the root of the order.</summary>
    private const double Resolved = 0.75;

    // The chain is stationary. Against the exact equation it is within a fifth once the start is forgotten, and within a
    // factor of 2 after five relaxation times.
    private const double LeastMargin = 1.2;
    private const double MostMargin = 2.5;
    private const double EarlyRelaxations = 5;

    private readonly double margin;
    private readonly RestState[] states;

    /// <summary>For each state, the flux into it from each other.</summary>
    private readonly double[][] inflows;
    private readonly double[][] densities;
    private readonly double first;
    private readonly double step;

    public RestStateChain(RestState[] states, double time)
    {
        this.states = states;
        double relaxations = time * states.Sum(s => s.Probability * s.Decay) / states.Sum(s => s.Probability);
        margin = Math.Min(MostMargin, LeastMargin + Math.Pow(EarlyRelaxations / relaxations, 2));
        double Reach(RestState state) => Deviations * Math.Sqrt(state.Variance + (state.Fano * Math.Abs(state.Rest)));
        var peaked = Array.FindAll(states, state => state.MayPeak);
        first = Math.Floor(peaked.Min(state => Math.Min(state.Rest, state.Mean) - Reach(state)));
        first = Array.TrueForAll(states, state => state.Mean >= 0) ? Math.Max(0, first) : first;
        double last = peaked.Max(state => Math.Max(state.Rest, state.Mean) + Reach(state));
        step = Math.Max(1, (last - first) / MostPoints);
        densities = Array.ConvertAll(states, state => Bell(state, 2 + (int)((last - first) / step)));
        inflows = Array.ConvertAll(states, _ => new double[states.Length]);
        for (int from = 0; from < states.Length; from++)
        {
            foreach (var shift in states[from].Shifts)
                inflows[states.Index().MinBy(to => Math.Abs(to.Item.Rest - shift.Rest)).Index][from] += shift.Flux;
            inflows[from][from] = 0;
        }
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            for (int s = 0; s < states.Length; s++)
                densities[s] = states[s].MayPeak ? Relaxed(s, 0) : densities[s];
        }
    }

    /// <summary>The largest error that fits of an order leave in the cumulative distribution, with a margin.</summary>
    public double Missed(int order, Resolution resolution)
    {
        var fit = new MaximumEntropy(order);
        var unobserved = new double[densities[0].Length];
        var observed = new double[unobserved.Length];
        for (int s = 0; s < states.Length; s++)
        {
            var state = states[s];
            double left = state.Probability;
            if (state.From(resolution.MostExits) is { MayPeak: true } part)
            {
                double moreEntries = part.Decay * (part.Exits - state.Exits);
                AddError(
                    fit,
                    order,
                    moreEntries > 0 ? Relaxed(s, moreEntries) : densities[s],
                    part.Probability,
                    unobserved
                );
                left -= part.Probability;
            }
            if (state.MayPeak && left > 0 && Math.Abs(state.Rest) >= resolution.LeastRest)
                AddError(fit, order, densities[s], left, observed);
        }
        for (int i = 1; i < observed.Length; i++)
        {
            observed[i] += observed[i - 1];
            unobserved[i] += unobserved[i - 1];
        }
        double largest = 0;
        for (int i = 0; i < observed.Length; i++)
        {
            double deviation = Math.Sqrt(Math.Max(1, Math.Abs(first + (i * step))));
            double width = Resolved * resolution.Spacing * deviation / Math.Sqrt(order) / step;
            largest = Math.Max(largest, Math.Abs(unobserved[i] + FinerThan(width, observed, i)));
        }
        return margin * largest;
    }

    /// <summary>The part of a curve's value at a point that varies within a width.</summary>
    private static double FinerThan(double width, double[] curve, int point)
    {
        double At(double place)
        {
            int below = (int)Math.Clamp(place, 0, curve.Length - 2);
            return double.Lerp(curve[below], curve[below + 1], Math.Clamp(place - below, 0, 1));
        }

        // Within one step of the grid, the curve is taken for a parabola.
        double reach = Math.Max(1, width);
        double bend = curve[point] - ((At(point - reach) + At(point + reach)) / 2);
        return Math.MinMagnitude(curve[point], bend * Math.Pow(width / reach, 2));
    }

    private static void AddError(MaximumEntropy fit, int order, double[] density, double weight, double[] errors)
    {
        double mean = 0;
        for (int i = 0; i < density.Length; i++)
            mean += i * density[i];
        var central = new double[order + 1];
        for (int i = 0; i < density.Length; i++)
        {
            double term = density[i];
            for (int k = 0; k <= order && density[i] > 1e-14; k++, term *= i - mean)
                central[k] += term;
        }
        if (!fit.Solve(mean, central, 0, density.Length - 1, FitTolerance))
            return;
        var values = fit.Values(coarse: false, out double total);
        Vectors.AddScaled(errors.AsSpan((int)fit.First, values.Length), weight / total, values);
        Vectors.AddScaled(errors, -weight, density);
    }

    /// <summary>The fit of a state's mean and variance.</summary>
    private double[] Bell(RestState state, int points)
    {
        var fit = new MaximumEntropy(2);
        var density = new double[points];
        if (fit.Solve((state.Mean - first) / step, [1, 0, state.Variance / (step * step)], 0, points - 1, FitTolerance))
        {
            var values = fit.Values(coarse: false, out double total);
            Vectors.AddScaled(density.AsSpan((int)fit.First, values.Length), 1 / total, values);
        }
        return density;
    }

    /// <summary>The density of the paths that entered a state an exponential time ago, by the Thomas algorithm.</summary>
    /// <param name="s">The state.</param>
    /// <param name="moreEntries">Added to the rate of entry.</param>
    private double[] Relaxed(int s, double moreEntries)
    {
        var state = states[s];
        double inflow = Vectors.Sum(inflows[s]);
        if (!(inflow > 0))
            return densities[s];
        double entries = (inflow / state.Probability) + moreEntries;
        var density = new double[densities[s].Length];
        for (int from = 0; from < states.Length; from++)
        {
            if (inflows[s][from] > 0)
                Vectors.AddScaled(density, entries * inflows[s][from] / inflow, densities[from]);
        }
        var ratios = new double[density.Length];
        var (up, down) = (0.0, 0.0);
        for (int i = 0; i < density.Length; i++)
        {
            double fromBelow = up;
            (up, down) = Rates(state, i, density.Length);
            double pivot = entries + up + down - (i > 0 ? fromBelow * ratios[i - 1] : 0);
            density[i] = (density[i] + (i > 0 ? fromBelow * density[i - 1] : 0)) / pivot;
            ratios[i] = Rates(state, i + 1, density.Length).Down / pivot;
        }
        for (int i = density.Length - 2; i >= 0; i--)
            density[i] += ratios[i] * density[i + 1];
        return density;
    }

    /// <summary>Jumps on the grid with the state's drift and noise, or with the least noise that keeps both rates positive.</summary>
    private (double Up, double Down) Rates(RestState state, int point, int points)
    {
        double value = first + (point * step);
        double drift = state.Decay * (state.Rest - value) / step;
        double noise = state.Decay * state.Fano * (Math.Abs(state.Rest) + Math.Abs(value)) / (step * step);
        noise = Math.Max(noise, Math.Abs(drift));
        return (point + 1 < points ? (noise + drift) / 2 : 0, point > 0 ? (noise - drift) / 2 : 0);
    }
}
