using EegSearch.Coordinator.Api;

namespace EegSearch.Coordinator.Access;

/// <summary>
/// The roles that may call a method. A method without this attribute is for admins alone.
/// </summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Method)]
internal sealed class AllowsAttribute(params Role[] roles) : Attribute
{
    public IReadOnlyList<Role> Roles => roles;
}
