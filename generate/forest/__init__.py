"""Forests: woods and meadows, their trees and their undergrowth."""
