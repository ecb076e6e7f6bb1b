using static TorchSharp.torch;

namespace EegSearch.Training.Networks;

/// <summary>A body whose output is added to its input, or to what a shortcut makes of the input.</summary>
internal sealed class Residual : nn.Module<Tensor, Tensor>
{
    private readonly nn.Module<Tensor, Tensor> _body;
    private readonly nn.Module<Tensor, Tensor>? _shortcut;

    public Residual(nn.Module<Tensor, Tensor> body, nn.Module<Tensor, Tensor>? shortcut = null)
        : base(nameof(Residual))
    {
        (_body, _shortcut) = (body, shortcut);
        register_module("body", body);
        if (shortcut is not null)
        {
            register_module("shortcut", shortcut);
        }
    }

    public override Tensor forward(Tensor input) => _body.call(input) + (_shortcut?.call(input) ?? input);
}
