using System.Diagnostics;
using System.Runtime.InteropServices;
using EegSearch.Shared.Input;
using static TorchSharp.torch;

namespace EegSearch.Training;

/// <summary>
/// On virtual machines that hide the CPU's cache sizes, libtorch's oneDNN drops data when it reorders tensors, and
/// convolutions silently give wrong outputs and gradients. Where a known sum comes out wrong, it is switched off.
/// </summary>
internal static class OneDnnGuard
{
    private static readonly Lazy<bool> _switchedOff = new(SwitchOffIfWrong);

    /// <summary>Call before the first convolution on a CPU. True where oneDNN had to be switched off.</summary>
    public static bool Ensure() => _switchedOff.Value;

    private static bool SwitchOffIfWrong()
    {
        if (ConvolvesCorrectly())
        {
            return false;
        }

        SwitchOff();
        return ConvolvesCorrectly()
            ? true
            : throw new ServiceException(
                "libtorch computes convolutions wrongly on this machine. If it is a virtual one, have it pass on the host CPU's cache sizes.");
    }

    // Against double precision, which oneDNN never handles. The sizes are ones that it has to pad, and the values all differ,
    // so that memory which it leaves unwritten cannot hold the right ones by chance.
    private static bool ConvolvesCorrectly()
    {
        using var scope = NewDisposeScope();
        using var gradients = enable_grad(true);
        using var random = new Generator(1);
        var input = randn([2, 3, 4, 9], generator: random).requires_grad_();
        var kernel = randn([8, 3, 2, 5], generator: random);
        var slope = randn([2, 8, 3, 5], generator: random);
        var single = autograd.grad([nn.functional.conv2d(input, kernel)], [input], [slope])[0];
        var exact = autograd.grad([nn.functional.conv2d(input.@double(), kernel.@double())], [input], [slope.@double()])[0];
        return single.allclose(exact, atol: 1e-3);
    }

    // TorchSharp has no torch.backends.mkldnn, so these are libtorch's own functions, by their C++ names. NNPACK would be
    // tried next, and on such a machine only prints warnings.
    private static unsafe void SwitchOff()
    {
        using var process = Process.GetCurrentProcess();
        var path = process.Modules.Cast<ProcessModule>().FirstOrDefault(module => module.ModuleName == "libtorch_cpu.so")?.FileName;
        if (path is null || !NativeLibrary.TryLoad(path, out var library) || !NativeLibrary.TryGetExport(library, "_ZN2at13globalContextEv", out var context))
        {
            return;
        }

        foreach (var name in new[] { "_ZN2at7Context20setUserEnabledMkldnnEb", "_ZN2at7Context20setUserEnabledNNPACKEb" })
        {
            if (NativeLibrary.TryGetExport(library, name, out var enable))
            {
                ((delegate* unmanaged<nint, byte, void>)enable)(((delegate* unmanaged<nint>)context)(), 0);
            }
        }
    }
}
