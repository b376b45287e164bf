import './matcher-cases';
