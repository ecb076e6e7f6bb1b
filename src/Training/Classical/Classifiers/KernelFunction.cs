using System.Numerics.Tensors;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;

namespace EegSearch.Training.Classical.Classifiers;

/// <summary>The kernels of LIBSVM, with no constant term.</summary>
internal sealed record KernelFunction(SvmKernel Kind, double Gamma, int Degree)
{
    /// <summary>The kernel that the settings ask for. A gamma of 0 becomes scikit-learn's <c>scale</c>.</summary>
    public static KernelFunction For(Settings settings, double[][] rows)
    {
        var gamma = settings.Get(SvmDefinition.Gamma);
        if (gamma == 0)
        {
            var mean = rows.Average(row => row.Average());
            var spread = rows.Average(row => row.Sum(value => (value - mean) * (value - mean)));
            gamma = spread > 0 ? 1 / spread : 1;
        }

        return new KernelFunction(
            settings.Get(SvmDefinition.Kernel),
            gamma,
            settings.Get(SvmDefinition.Degree)
        );
    }

    public double Between(ReadOnlySpan<double> first, ReadOnlySpan<double> second) =>
        Kind switch
        {
            SvmKernel.Linear => TensorPrimitives.Dot(first, second),
            SvmKernel.Rbf => Math.Exp(-Gamma * Square(TensorPrimitives.Distance(first, second))),
            SvmKernel.Poly => Math.Pow(Gamma * TensorPrimitives.Dot(first, second), Degree),
            _ => Math.Tanh(Gamma * TensorPrimitives.Dot(first, second)),
        };

    private static double Square(double value) => value * value;
}
