using static TorchSharp.torch;

namespace EegSearch.Training.Tests;

public sealed class OneDnnGuardTests
{
    // Shapes that oneDNN gets wrong on a machine that hides its cache sizes. It never handles doubles, so those are the oracle.
    [Theory]
    [InlineData(1, 40, 32, 2, 25, 1, 5)]
    [InlineData(1, 3, 2, 8, 28, 7, 8)]
    [InlineData(8, 1, 2, 1, 25, 1, 5)]
    public void Convolution_OnceGuarded_MatchesDoublePrecision(
        int groups,
        int planes,
        int filters,
        int height,
        int width,
        int rows,
        int columns
    )
    {
        TorchRuntime.Load();
        using var scope = NewDisposeScope();
        using var random = new Generator(1);
        var input = randn([2, groups * planes, height, width], generator: random).requires_grad_();
        var weight = randn([groups * filters, planes, rows, columns], generator: random);

        var single = nn.functional.conv2d(input, weight, groups: groups);
        var exact = nn.functional.conv2d(input.@double(), weight.@double(), groups: groups).@float();

        Assert.True(single.allclose(exact, atol: 1e-3));
        Assert.True(
            autograd
                .grad([single], [input], [exact.detach()])[0]
                .allclose(autograd.grad([exact], [input], [exact.detach()])[0], 1e-3, 1e-2)
        );
    }
}
