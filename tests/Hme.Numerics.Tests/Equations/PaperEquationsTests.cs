using Hme.Numerics.Integration;

namespace Hme.Numerics.Tests.Equations;

public class PaperEquationsTests
{
    /// <summary>
    /// With a₁ = κ₁(50 − 2d + c), a₂ = κ₂(2d − c), and F_n(d) = p(d) E[a₁ cⁿ | d], the hybrid master equation gives
    ///   p'        = F₀(d−1) − F₀(d)
    ///   (p E c)'  = F₁(d−1) − F₁(d) + p E[a₂]
    ///   (p E c²)' = F₂(d−1) − F₂(d) + p E[2c a₂ + a₂]
    /// and a zero third centred moment gives E c³ = μ³ + 3μσ².
    /// </summary>
    [Fact]
    public void The_kernel_gives_the_three_equations_of_the_worked_example()
    {
        const double K1 = 0.2,
            K2 = 0.4;
        static double P(int d) => 0.1 / (1 + d);
        static double Raw(int d, int n)
        {
            double mean = 0.3 + (0.7 * d),
                variance = 0.2 + (0.3 * d);
            return new[] { 1, mean, (mean * mean) + variance, (mean * mean * mean) + (3 * mean * variance) }[n];
        }
        static double Flux(int d, int n) => d < 0 ? 0 : P(d) * K1 * (((50 - (2 * d)) * Raw(d, n)) + Raw(d, n + 1));
        static double Fast(int d, int n) => P(d) * K2 * ((2 * d * Raw(d, n)) - Raw(d, n + 1));

        var network = ReactionNetwork.Load(Repository.Example("conversion.ant"));
        var compiled = new CompiledPlan(
            new(network, [1], ["R1"])
            {
                Order = 2,
                FastModel = FastModel.Diffusion,
                Closure = Closure.Central,
                Joint = ["R1", "R2"],
                StatesPerBlock = 1,
            }
        );
        using var window = new FilledWindow(compiled, [12], [0], label =>
            [.. Enumerable.Range(0, 3).Select(n => P(label[0]) * Raw(label[0], n))]
        );
        var derivative = window.Derivative();
        for (int d = 0; d < 12; d++)
        {
            Assert.Equal(Flux(d - 1, 0) - Flux(d, 0), derivative[3 * d], 1e-14);
            Assert.Equal(Flux(d - 1, 1) - Flux(d, 1) + Fast(d, 0), derivative[(3 * d) + 1], 1e-13);
            Assert.Equal(Flux(d - 1, 2) - Flux(d, 2) + (2 * Fast(d, 1)) + Fast(d, 0), derivative[(3 * d) + 2], 1e-12);
        }
    }
}
