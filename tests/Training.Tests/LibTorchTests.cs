using TorchSharp;

namespace EegSearch.Training.Tests;

public sealed class LibTorchTests
{
    [Fact]
    public void Sum_OnThisSystem_LoadsLibTorch()
    {
        using var ones = torch.ones(3, 4);
        using var sum = ones.sum();

        Assert.Equal(12f, sum.item<float>());
    }
}
