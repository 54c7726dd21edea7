using System.Linq.Expressions;
using System.Reflection;

namespace Minter.Ledger.WorkshopFiles;

/// <summary>A property of a record, named once as in <c>model => model.Id</c>, to read and to set.</summary>
internal sealed class Property<TModel, T>(Expression<Func<TModel, T>> lambda)
{
    // The method that a `with` expression calls.
    private static readonly MethodInfo Clone = typeof(TModel).GetMethod("<Clone>$")!;

    // The compiler puts a conversion around a property that is not nullable.
    private readonly PropertyInfo _info = (PropertyInfo)
        ((MemberExpression)((lambda.Body as UnaryExpression)?.Operand ?? lambda.Body)).Member;

    public T Of(TModel model) => (T)_info.GetValue(model)!;

    public TModel With(TModel model, T value)
    {
        var copy = Clone.Invoke(model, null);
        _info.SetValue(copy, value);
        return (TModel)copy!;
    }
}
